import { execFileSync } from 'node:child_process'
import { describe, expect, test } from 'vitest'
import { bytes, open, storeContract } from '../store/contract.ts'
import { startRedis } from '../support/redis.ts'

const configFor = ({ url }) => ({ store: url, secret: ['test secret'] })
const command = ({ port }, ...words) => String(execFileSync('redis-cli', ['-p', String(port), ...words]))
const recovered = async (store) => await expect.poll(async () => String(await store.get('k'))).toBe('x')

describe('the contract', () => storeContract(async () => configFor(await startRedis())))

test('fails while Redis is down, from the start or later, and recovers by itself', async () => {
  const redis = await startRedis()
  await redis.stop()
  const store = open(configFor(redis))
  const down = { code: 'unavailable', message: expect.stringContaining(`Redis at 127.0.0.1:${redis.port}`) }
  await expect(store.get('k')).rejects.toMatchObject(down)
  await redis.start()
  await store.set('k', bytes('x'))
  const lease = await store.lease('job')
  await redis.stop()
  await expect(store.set('k', bytes('y'))).rejects.toMatchObject(down)
  await lease.release()
  await redis.start()
  await recovered(store)
})

test('gives up on a Redis that does not answer', async () => {
  const redis = await startRedis()
  const store = open(configFor(redis))
  await store.set('k', bytes('x'))
  redis.freeze()
  await expect(store.get('k')).rejects.toThrow(/does not answer/)
  await expect(store.get('k')).rejects.toThrow(/does not answer/)
  redis.thaw()
  await recovered(store)
})

test('a full Redis refuses a write and keeps the old value', async () => {
  const redis = await startRedis()
  const store = open(configFor(redis))
  await store.set('k', bytes('x'))
  command(redis, 'config', 'set', 'maxmemory', '1')
  await expect(store.set('k', bytes('y'))).rejects.toThrow(/is full/)
  await recovered(store)
})

test('replicas agree on names after Redis was emptied, and the names show no key', async () => {
  const redis = await startRedis()
  const store = open(configFor(redis))
  await store.set('private/key', bytes('x'))
  expect(command(redis, 'keys', '*')).toMatch(/^(keyhole:record:(keyring|value-[0-9a-f.]+)\n){2}$/)
  command(redis, 'flushall')
  await store.set('k', bytes('x'))
  await recovered(open(configFor(redis)))
})

test('uses the password in the URL, and never shows it', async () => {
  const { port } = await startRedis(['--requirepass', 'right-password'])
  const withPassword = (password) => open(configFor({ url: `redis://:${password}@127.0.0.1:${port}/2` }))
  expect(await withPassword('right-password').create('k', bytes('x'))).toBe(true)
  const store = withPassword('wrong-password')
  for (const _ of [1, 2]) {
    const { message } = await store.get('k').catch((error) => error)
    expect(message).toContain('WRONGPASS')
    expect(message).not.toContain('wrong-password')
  }
})

test('lets go of a primary that has become a replica, so that the next call finds the new one', async () => {
  const [demoted, promoted] = [await startRedis(), await startRedis()]
  const store = open(configFor(demoted))
  await store.set('k', bytes('x'))
  command(demoted, 'replicaof', '127.0.0.1', String(promoted.port))
  await expect(store.set('k', bytes('y'))).rejects.toMatchObject({ code: 'unavailable' })
  // The one that is left is redis-cli itself.
  await expect.poll(() => command(demoted, 'client', 'list', 'type', 'normal').trim().split('\n')).toHaveLength(1)
})
