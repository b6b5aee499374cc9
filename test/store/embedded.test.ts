import fs from 'node:fs'
import path from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { ROOT, SYSTEM_NODE, scratch } from '../support/scene.ts'
import { advanceClocks } from '../support/time.ts'
import { bytes, open, peer, storeContract, texts } from './contract.ts'

function folder() {
  const root = path.join(scratch().home, 'store')
  const records = (kind) =>
    fs
      .readdirSync(path.join(root, 'records'))
      .filter((name) => name.startsWith(kind))
      .map((name) => path.join(root, 'records', name))
  return { root, records }
}

describe('the contract', () => {
  storeContract(() => {
    scratch()
    return {}
  })
})

test('touches the disk only when used', async () => {
  const { root } = folder()
  await open({}).close()
  expect(fs.existsSync(root)).toBe(false)
})

test('shows neither keys nor values to anyone', async () => {
  const { root } = folder()
  fs.mkdirSync(root, { recursive: true, mode: 0o755 })
  const store = open({})
  await store.set('private/key', bytes('private value'))
  await store.append('private/log', 0, bytes('private entry'), 60)
  await store.lease('private/lease')
  for (const name of ['', ...fs.readdirSync(root, { recursive: true })]) {
    const stat = fs.statSync(path.join(root, name))
    expect(stat.mode & 0o077).toBe(0)
    expect(name + (stat.isFile() ? fs.readFileSync(path.join(root, name), 'latin1') : '')).not.toContain('private')
  }
})

test('a record that was changed, cut or moved is an error', async () => {
  const { records } = folder()
  const store = open({})
  await store.set('a', bytes('first'))
  const [file] = records('value')
  const original = fs.readFileSync(file)
  await store.set('b', bytes('other'))
  const other = fs.readFileSync(records('value').find((name) => name !== file))
  const flipped = [...original.keys()].map((at) => original.map((byte, index) => (index === at ? byte ^ 1 : byte)))
  for (const content of [other, original.subarray(0, -1), original.subarray(0, 10), '', ...flipped]) {
    fs.writeFileSync(file, content)
    await expect(store.get('a')).rejects.toMatchObject({ code: 'unavailable' })
  }
})

test('the sweep removes what has expired, and leaves a newer format alone', async () => {
  const { records } = folder()
  const first = open({})
  await first.set('newer', bytes('x'))
  const [newer] = records('value')
  fs.writeFileSync(newer, fs.readFileSync(newer).fill(2, 3, 4))
  await first.set('expired', bytes('x'), 600)
  advanceClocks(601)
  const store = open({})
  for (const attempt of [
    () => store.get('newer'),
    () => store.create('newer', bytes('')),
    () => store.delete('newer'),
  ]) {
    await expect(attempt()).rejects.toThrow(/format 2, written by a newer Keyhole/)
  }
  await expect.poll(() => records('value')).toEqual([newer])
})

test('a write that does not fit is refused, and what was there stays', async () => {
  folder()
  const store = open({})
  await store.set('value', bytes('before'))
  await store.append('log', 0, bytes('a'), 60)
  const limited = await peer({}, 'overfill', ['sh', '-c', 'ulimit -f 100; exec "$@"', 'sh', SYSTEM_NODE])
  expect(await limited.lines()).toEqual(Array(2).fill(expect.stringMatching(/^unavailable: The store .* is full/)))
  expect(String(await store.get('value'))).toBe('before')
  expect(await store.append('log', 1, bytes('b'), 60)).toBe(true)
  expect(texts(await store.readLog('log'))).toEqual(['a', 'b'])
})

test('a lease held on another host is free once its holder falls silent', async () => {
  const locks = path.join(folder().root, 'locks')
  await open({}).lease('job')
  const lock = path.join(locks, fs.readdirSync(locks)[0])
  const mark = path.join(lock, 'elsewhere-1-1-1')
  fs.renameSync(path.join(lock, fs.readdirSync(lock)[0]), mark)
  const store = open({})
  expect(await store.lease('job')).toBeUndefined()
  fs.utimesSync(mark, 0, Date.now() / 1000 - 11)
  expect(await store.lease('job')).toBeDefined()
})

test('a folder that cannot be made is named', async () => {
  const files = scratch()
  files.write('home', 'a file in the way')
  await expect(open({}).get('k')).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining(files.home),
  })
})

test('a configured secret takes over from the generated one', async () => {
  const { root } = folder()
  await open({}).set('k', bytes('x'))
  const configured = open({ secret: ['mine'] })
  expect(String(await configured.get('k'))).toBe('x')
  await configured.close()
  fs.rmSync(path.join(root, 'secret'))
  expect(String(await open({ secret: ['mine'] }).get('k'))).toBe('x')
})

test('reads a store of format 1', async () => {
  fs.cpSync(path.join(ROOT, 'test/fixtures/store-format-1'), folder().root, { recursive: true })
  const store = open({ secret: ['fixture'] })
  expect(await store.keys('greetings/')).toEqual(['greetings/ada'])
  expect(String(await store.get('greetings/ada'))).toBe('héllo')
  expect(await store.append('logs/1', 2, bytes('third'), 60)).toBe(true)
  expect(texts(await store.readLog('logs/1'))).toEqual(['first', 'second', 'third'])
})

test('kept values give way to a write when the disk is full', async () => {
  scratch()
  const store = open({})
  await store.keep('runs/file/one/1', bytes('x'), { seconds: 60, userMb: 1, totalMb: 1, spared: [] })
  const writeFile = vi.spyOn(fs.promises, 'writeFile').mockRejectedValueOnce(new Error('ENOSPC: no space left'))
  onTestFinished(() => writeFile.mockRestore())
  expect(await store.append('journal', 0, bytes('x'), 60)).toBe(true)
  expect(await store.get('runs/file/one/1')).toBeUndefined()
})
