import { spawn } from 'node:child_process'
import { once } from 'node:events'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { openStore } from '../../dist/src/store/open.js'
import { SYSTEM_NODE } from '../support/scene.ts'

export const bytes = (text) => Buffer.from(text)
export const texts = (entries) => entries.map(String)

export function open(config, log) {
  const store = openStore(config, log)
  onTestFinished(() => store.close())
  return store
}

/** Another process on the same store, doing one of the jobs in `peer.mjs`. Resolves once it has begun. */
export async function peer(config, job, command = [SYSTEM_NODE]) {
  const [file, ...args] = [...command, path.join(import.meta.dirname, 'peer.mjs'), job, JSON.stringify(config)]
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'inherit'], timeout: 50_000 })
  const closed = once(child, 'close')
  let output = ''
  child.stdout.on('data', (chunk) => (output += chunk))
  const lines = () => closed.then(() => output.split('\n').slice(0, -1))
  const kill = () => {
    child.kill('SIGKILL')
    return lines()
  }
  onTestFinished(kill)
  await Promise.race([once(child.stdout, 'data'), closed])
  return { kill, lines }
}

/** What every store must do. `place` gives the configuration of an empty one. */
export function storeContract(place) {
  const unavailable = (pattern) => ({ code: 'unavailable', message: expect.stringMatching(pattern) })

  describe('kept values', () => {
    const QUOTAS = { seconds: 60, userMb: 0.35, totalMb: 0.6, spared: [] }
    async function openReplicas() {
      const config = await place()
      const replicas = [open(config), open(config)]
      return {
        async keep(...keys) {
          for (const key of keys) {
            await replicas.reverse()[0].keep(`runs/${key}`, Buffer.alloc(105_000), QUOTAS)
            // A file's time is no finer than this.
            await sleep(10)
          }
        },
        store: replicas[0],
        list: async () => (await replicas[0].keys('runs/')).map((key) => key.slice('runs/'.length)),
      }
    }

    test('give way to their own user’s newer ones, whichever replica or release kept them', async () => {
      const { keep, list, store } = await openReplicas()
      await store.set('runs/result/one/0', Buffer.alloc(105_000), 59)
      await keep('result/two/1', 'file/one/1', 'result/one/2', 'result/one/3', 'file/one/4')
      expect(await list()).toEqual(['file/one/4', 'result/one/2', 'result/one/3', 'result/two/1'])
    })

    test('give way at the total, starting with the user who has most, and other records stay', async () => {
      const { keep, list, store } = await openReplicas()
      await store.set('runs/paused/one/1', bytes('x'))
      await keep('result/two/1', 'result/one/1', 'result/one/2', 'result/one/3', 'result/x/1', 'result/y/1')
      expect(await list()).toEqual([
        'paused/one/1',
        'result/one/2',
        'result/one/3',
        'result/two/1',
        'result/x/1',
        'result/y/1',
      ])
    })

    test('stay if the new one cannot fit anyway', async () => {
      const { keep, list, store } = await openReplicas()
      await keep('result/one/1')
      await expect(store.keep('runs/result/one/2', Buffer.alloc(400_000), QUOTAS)).rejects.toThrow('keptMbPerUser')
      expect(await list()).toEqual(['result/one/1'])
    })
  })

  test('keeps any bytes under any key, for whoever opens it next', async () => {
    const config = await place()
    const keys = ['', 'a', 'A', '../../x', '__proto__', 'a/'.repeat(500), 'nul\0\n*', '\ud800', '\ud801', '日本']
    const first = open(config)
    for (const [index, key] of keys.entries()) await first.set(key, Buffer.alloc(index * 50_000, index))
    await first.close()
    const second = open(config)
    for (const [index, key] of keys.entries()) {
      expect(Buffer.alloc(index * 50_000, index).equals(await second.get(key))).toBe(true)
    }
    expect(await second.get('absent')).toBeUndefined()
    await expect(first.get('a')).rejects.toMatchObject(unavailable(/shutting down/))
  })

  test('lists the values under a prefix, at any depth', async () => {
    const store = open(await place())
    for (const key of ['a', 'ab/1', 'a/1', 'a/b/2', 'a/b/c/d/3', 'a/b/c/e/4']) await store.set(key, bytes('x'))
    await store.append('a/log', 0, bytes('x'), 60)
    expect(await store.keys('a/')).toEqual(['a/1', 'a/b/2', 'a/b/c/d/3', 'a/b/c/e/4'])
    expect(await store.keys('a/b/c/d/')).toEqual(['a/b/c/d/3'])
    expect(await store.keys('z/')).toEqual([])
  })

  test('of many that create, append, lease or delete at once, one wins', async () => {
    const config = await place()
    const stores = Array.from({ length: 4 }, () => open(config))
    const winners = async (act) => (await Promise.all([...stores, ...stores].map(act))).filter(Boolean).length
    expect(await winners((store) => store.create('k', bytes('x')))).toBe(1)
    expect(await winners((store) => store.delete('k'))).toBe(1)
    expect(await winners((store) => store.append('log', 0, bytes('x'), 60))).toBe(1)
    expect(await winners((store) => store.append('log', 1, bytes('y'), 60))).toBe(1)
    expect(await winners((store) => store.append('log', 3, bytes('z'), 60))).toBe(0)
    expect(texts(await stores[0].readLog('log'))).toEqual(['x', 'y'])
    expect(await winners((store) => store.delete('log'))).toBe(1)
    expect(await winners((store) => store.lease('k'))).toBe(1)
  })

  test('what has expired is absent', async () => {
    const store = open(await place())
    await store.append('gone', 0, bytes('a'), 0.05)
    await store.set('v/gone', bytes('x'), 0.05)
    await expect.poll(() => store.get('v/gone')).toBeUndefined()
    expect(await store.keys('v/')).toEqual([])
    expect(await store.readLog('gone')).toEqual([])
    expect(await store.delete('v/gone')).toBe(false)
    expect(await store.append('gone', 1, bytes('b'), 60)).toBe(false)
    expect(await store.create('v/gone', bytes('again'))).toBe(true)
  })

  test('a write replaces the expiry of a value, and of a whole log', async () => {
    const store = open(await place())
    await store.set('v/renewed', bytes('x'), 1)
    await store.set('v/renewed', bytes('y'))
    // On a busy machine the log may expire between the two appends, and is then begun again.
    async function renewLog() {
      await store.append('renewed', 0, bytes('a'), 1)
      await store.append('renewed', 1, bytes('b'), 600)
      return texts(await store.readLog('renewed'))
    }
    await expect.poll(renewLog).toEqual(['a', 'b'])
    // This is written last, so once it has expired, the first expiry of the others has passed too.
    await store.set('v/last', bytes('x'), 1)
    await expect.poll(() => store.get('v/last')).toBeUndefined()
    expect(await store.keys('v/')).toEqual(['v/renewed'])
    expect(texts(await store.readLog('renewed'))).toEqual(['a', 'b'])
  })

  test('a lease is free after release, after close, and at once when its holder dies', async () => {
    const config = await place()
    const [store, other] = [open(config), open(config)]
    const holder = await peer(config, 'lease')
    expect(await store.lease('job')).toBeUndefined()
    await holder.kill()
    const first = await store.lease('job')
    await first.release()
    expect(await other.lease('job')).toBeDefined()
    await first.release()
    expect(await store.lease('job')).toBeUndefined()
    await other.close()
    expect(await store.lease('job')).toBeDefined()
  })

  test('processes that start together and are killed at any point lose nothing that was confirmed', async () => {
    const config = await place()
    const confirmed = []
    for (let round = 0; round < 3; round++) {
      const writers = [0, 1, 2].map(async (index) => {
        const writer = await peer(config, 'append')
        // The delay only varies where the kill lands. Every writer has already confirmed an append.
        await sleep(40 + 17 * index + 29 * round)
        confirmed.push(...(await writer.kill()))
      })
      await Promise.all(writers)
    }
    const store = open(config)
    const log = texts(await store.readLog('log'))
    expect(confirmed.length).toBeGreaterThanOrEqual(9)
    for (const line of confirmed) expect(log[Number.parseInt(line, 10)]).toBe(line)
    expect(new Set(await store.get('whole')).size).toBe(1)
    expect(await store.append('log', log.length, bytes('last'), 60)).toBe(true)
  })

  test('a list of secrets rotates, and the old one can then be dropped', async () => {
    const config = await place()
    const old = open({ ...config, secret: ['old'] })
    await old.set('tokens/first', bytes('token'))
    await old.append('run', 0, bytes('a'), 60)
    await old.append('run', 1, bytes('b'), 60)
    const log = vi.fn()
    await open({ ...config, secret: ['new', 'old'] }, log).close()
    expect(log.mock.calls).toEqual([['info', expect.stringMatching(/newest secret/), { resealed: 3, left: 0 }]])
    const store = open({ ...config, secret: ['new'] })
    expect(await store.keys('tokens/')).toEqual(['tokens/first'])
    expect(String(await store.get('tokens/first'))).toBe('token')
    expect(texts(await store.readLog('run'))).toEqual(['a', 'b'])
  })

  test('what no secret opens is an error, and stays', async () => {
    const config = await place()
    const right = open({ ...config, secret: ['right'] })
    await right.set('k', bytes('x'))
    const wrong = open({ ...config, secret: ['wrong'] })
    for (const attempt of [() => wrong.get('k'), () => wrong.set('k', bytes('y')), () => wrong.delete('k')]) {
      await expect(attempt()).rejects.toMatchObject(unavailable(/secret that this gateway does not have/))
    }
    expect(String(await right.get('k'))).toBe('x')
  })
}
