// What one user's scripts cost another: a small run alone, and beside scripts that spin or only wait.
import assert from 'node:assert/strict'
import { setMaxListeners } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { createGateway } from '../../dist/src/index.js'
import { median, timed } from './measure.mjs'

const SPEC = { openapi: '3.1.0', info: { title: 'Users', version: '1' }, paths: { '/users/bob': { get: {} } } }
const ROUNDS = 3

const NEIGHBOURS = {
  '8 spinning scripts': { users: ['alice'], each: 8, code: 'for (;;) {}' },
  '64 waiting runs': { users: ['alice', 'carol'], each: 32, code: 'await sleep(60_000)' },
}

export async function computing({ folder, base }) {
  const spec = path.join(folder, 'users.json')
  fs.writeFileSync(spec, JSON.stringify(SPEC))
  process.env.KEYHOLE_HOME = fs.mkdtempSync(path.join(folder, 'home-'))
  const gateway = await createGateway({ apis: { api: { spec, baseUrl: base } } })
  const run = (user, code, signal) => gateway.execute({ code }, { caller: { user, scopes: [] }, signal })

  async function timeSmallRuns() {
    const times = []
    for (let count = 0; count < 40; count++) {
      await sleep(20)
      times.push(
        await timed(async () => assert.equal((await run('bob', `(await api.get('/users/bob')).id`)).result, 1)),
      )
    }
    return times
  }

  async function timeBeside({ users, each, code }) {
    const cancel = new AbortController()
    setMaxListeners(0, cancel.signal)
    const others = users.flatMap((user) => Array.from({ length: each }, () => run(user, code, cancel.signal)))
    await sleep(1000)
    const times = await timeSmallRuns()
    cancel.abort()
    for (const { error } of await Promise.all(others)) assert.equal(error.message, 'The run was cancelled')
    return times
  }

  try {
    await timeSmallRuns()
    const results = {}
    for (const [name, neighbours] of Object.entries(NEIGHBOURS)) {
      const [alone, beside] = [[], []]
      for (let round = 0; round < ROUNDS; round++) {
        alone.push(...(await timeSmallRuns()))
        beside.push(...(await timeBeside(neighbours)))
      }
      const ratio = median(beside) / median(alone)
      results[name] = { alone: median(alone), beside: median(beside), slowest: Math.max(...beside), ratio }
    }
    return results
  } finally {
    await gateway.close()
  }
}
