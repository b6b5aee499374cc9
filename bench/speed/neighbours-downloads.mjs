// Times one user's small run while another user's scripts download twelve responses of 30 MB each.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { BIN } from './keyhole.mjs'
import { median, SYSTEM_NODE, startHelper, timed } from './measure.mjs'

const DOWNLOADS = 12
const DOWNLOAD = `return (await bulk.get('/exports/30')).length`
const SMALL = `return (await api.get('/ping')).id`
const SPEC = {
  openapi: '3.1.0',
  info: { title: 'Exports', version: '1' },
  paths: { '/ping': { get: {} }, '/exports/{mb}': { get: {} } },
}

const tokenOf = (user) => `bench-token-of-${user}-0123456789abcdef0123456789`

async function startGateway(folder, baseUrls) {
  const home = fs.mkdtempSync(path.join(folder, 'home-'))
  const [spec, file] = [path.join(home, 'spec.json'), path.join(home, 'keyhole.json')]
  // With a credential, every response is also searched for it.
  const auth = { type: 'bearer', token: tokenOf('gateway') }
  const apis = Object.fromEntries(Object.entries(baseUrls).map(([name, baseUrl]) => [name, { spec, baseUrl, auth }]))
  const tokens = ['alice', 'bob'].map((user) => ({ user, token: tokenOf(user) }))
  fs.writeFileSync(spec, JSON.stringify(SPEC))
  fs.writeFileSync(file, JSON.stringify({ apis, http: { auth: { tokens } } }))
  const child = spawn(SYSTEM_NODE, [BIN, 'serve', '--config', file, '--http', '127.0.0.1:0'], {
    env: { ...process.env, KEYHOLE_HOME: home },
  })
  const exited = once(child, 'exit')
  const url = await new Promise((resolve, reject) => {
    exited.then(() => reject(new Error('the gateway did not start')))
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => /http:\/\/[\d.:]+\/mcp/.exec(chunk)?.forEach(resolve))
    }
  })
  async function execute(user, code) {
    const params = { name: 'execute', arguments: { code } }
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${tokenOf(user)}`,
        'content-type': 'application/json',
        accept: 'application/json',
      },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params }),
    })
    const { text } = (await response.json()).result.content[0]
    assert.equal(JSON.parse(text).status, 'ok', text)
  }
  return { pid: child.pid, execute, stop: () => child.kill() && exited }
}

/** Only Linux tells a process's peak, and sampling it would disturb the timings. */
function readPeakMb(pid) {
  if (process.platform !== 'linux') return undefined
  return Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024
}

export async function downloads({ folder, base }) {
  // The large responses come from a process of their own, so that the small ones do not wait for them there.
  const bulk = await startHelper('upstream.mjs')
  const gateway = await startGateway(folder, { api: base, bulk: bulk.first })
  const download = (count) =>
    timed(() => Promise.all(Array.from({ length: count }, () => gateway.execute('alice', DOWNLOAD))))
  async function sampleSmallRuns(shouldGoOn) {
    const samples = []
    while (shouldGoOn(samples)) samples.push(await sleep(20).then(() => timed(() => gateway.execute('bob', SMALL))))
    return samples
  }
  try {
    await download(1)
    const lone = {
      one: median([await download(1), await download(1), await download(1)]),
      twelve: await download(DOWNLOADS),
    }
    await sampleSmallRuns(({ length }) => length < 30)
    const [alone, beside, jobs] = [[], [], []]
    for (let round = 1; round <= 3; round++) {
      alone.push(...(await sampleSmallRuns(({ length }) => length < 30)))
      const job = download(DOWNLOADS).then(
        (ms) => jobs.push(ms),
        (error) => jobs.push(error),
      )
      beside.push(...(await sampleSmallRuns(() => jobs.length < round)))
      await job
      if (jobs.at(-1) instanceof Error) throw jobs.at(-1)
    }
    beside.sort((a, b) => a - b)
    return {
      'a small run': {
        alone: median(alone),
        beside: median(beside),
        ratio: median(beside) / median(alone),
        p90: beside[Math.floor(beside.length * 0.9)],
        worst: beside.at(-1),
      },
      'one download': { alone: lone.one },
      'twelve downloads': { alone: lone.twelve, beside: median(jobs), gatewayPeak: readPeakMb(gateway.pid) },
    }
  } finally {
    await Promise.all([gateway.stop(), bulk.stop()])
  }
}
