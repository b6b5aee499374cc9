import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { findWorkerNode } from '../../dist/src/runs/workers/node-binary.js'
import { computing } from './computing.mjs'
import { jobs } from './jobs.mjs'
import { aggregating, startKeyhole, startLibrary } from './keyhole.mjs'
import { median, medianOf, memoryOf, peakDuring, SYSTEM_NODE, startHelper, timed } from './measure.mjs'
import { downloads } from './neighbours-downloads.mjs'
import { bundleCloudflare, startCloudflare, startUtcp } from './peers.mjs'
import { directoryConfig, GITHUB, GRAPH } from './specs.mjs'

const homeIn = (folder) => fs.mkdtempSync(path.join(folder, 'home-'))
const toMedians = (rows) =>
  Object.fromEntries(Object.keys(rows[0]).map((key) => [key, median(rows.map((row) => row[key]))]))
const flagsFor = ({ file }, base) => ['--spec', file, '--base-url', base]

/** Starts a subject, and times it up to the answer to its first search. */
async function started(start, query) {
  const began = performance.now()
  const subject = await start()
  try {
    await subject.search(query)
  } catch (error) {
    await subject.stop()
    throw error
  }
  return { subject, ms: performance.now() - began }
}

/** The same steps for Keyhole and for each peer. No query is asked twice while it is timed. */
async function exercise(start, spec) {
  const { subject, ms } = await started(start, 'get user')
  try {
    await sleep(1000)
    const search = await medianOf((round) => subject.search(spec.queries[round]), { rounds: 15, warmUp: 5 })
    // Agents think between scripts, and each subject gets the same moment to prepare.
    const empty = await medianOf(() => sleep(20).then(subject.empty), { rounds: 60, warmUp: 20 })
    const memory = memoryOf(subject.pid)
    const emptyBackToBack = await medianOf(subject.empty, { rounds: 60, seconds: 5 })
    return {
      start: ms,
      search,
      empty,
      emptyBackToBack,
      memory,
      ...(spec === GITHUB && { calls: await medianOf(subject.calls) }),
    }
  } finally {
    await subject.stop()
  }
}

async function sideBySide(starters) {
  const results = {}
  for (const [name, start] of Object.entries(starters)) {
    for (const spec of [GITHUB, GRAPH]) {
      results[`${name}, ${spec.name}`] = await exercise(() => start(spec), spec).catch((error) => ({
        failed: error.message.slice(0, 60),
      }))
    }
  }
  return results
}

const keyhole = ({ folder, base }) =>
  sideBySide({
    keyhole: (spec) => startKeyhole(flagsFor(spec, base), homeIn(folder)),
    library: ({ file }) => startLibrary(file, base, homeIn(folder)),
  })

async function peers({ folder, base }) {
  const bundle = await bundleCloudflare(folder)
  return sideBySide({
    utcp: ({ file }) => startUtcp(file, base),
    cloudflare: ({ file }) => startCloudflare(file, base, bundle),
  })
}

/** Times a client's first three answers on a warm cache, in turns with a Node that does nothing. */
async function handshakes(node, args, home) {
  const rounds = []
  for (let round = 0; round < 17; round++) {
    const floor = await timed(() => assert.equal(spawnSync(node, ['-e', '1']).status, 0))
    const subject = await startKeyhole(args, home, node)
    const { handshake } = subject
    const tools = handshake + (await timed(subject.tools))
    rounds.push({ floor, handshake, tools, search: tools + (await subject.search('get user')) })
    await subject.stop()
  }
  return toMedians(rounds.slice(2))
}

async function starts({ folder, base }) {
  const parse = ['-e', `JSON.parse(require('fs').readFileSync(process.argv[1], 'utf8'))`, GRAPH.file]
  const rounds = []
  for (let round = 0; round < 7; round++) {
    const home = homeIn(folder)
    const start = async () => {
      const { subject, ms } = await started(() => startKeyhole(flagsFor(GRAPH, base), home), GRAPH.queries[round])
      await subject.stop()
      return [ms, subject.handshake]
    }
    const floor = await timed(() => assert.equal(spawnSync(SYSTEM_NODE, parse).status, 0))
    const [[first, firstHandshake], [second, secondHandshake]] = [await start(), await start()]
    rounds.push({ floor, first, second, firstHandshake, secondHandshake })
  }
  return {
    'Graph beta': toMedians(rounds),
    'GitHub, system Node': await handshakes(SYSTEM_NODE, flagsFor(GITHUB, base), homeIn(folder)),
    'GitHub, Node 24': await handshakes(findWorkerNode(), flagsFor(GITHUB, base), homeIn(folder)),
  }
}

/** Keyhole and plain Node take turns, so that both meet the same machine. */
async function throughput({ folder, base }) {
  const gateway = await startKeyhole(flagsFor(GITHUB, base), homeIn(folder))
  const plain = await startHelper('floors.mjs', [], { execPath: SYSTEM_NODE })
  const aggregate = async (pages) => JSON.parse(await gateway.call('execute', { code: aggregating(pages) })).result
  async function inTurns(work, ours) {
    const rounds = []
    for (let round = 0; round < 20; round++) rounds.push([(await plain.ask({ work, base })).ms, await ours()])
    return { floor: median(rounds.slice(5).map(([ms]) => ms)), keyhole: median(rounds.slice(5).map(([, ms]) => ms)) }
  }
  try {
    const calls = await inTurns('calls', gateway.calls)
    assert.deepEqual(await aggregate(50), (await plain.ask({ work: 'aggregate', base })).result)
    const pages = await inTurns('aggregate', () => timed(() => aggregate(50)))
    const peakAt50 = await peakDuring(gateway.pid, () => aggregate(50))
    const peakAt500 = await peakDuring(gateway.pid, () => aggregate(500))
    return { '200 calls': calls, '50 MB': { ...pages, peakAt50, peakAt500 } }
  } finally {
    await Promise.all([gateway.stop(), plain.stop()])
  }
}

async function directory({ folder }) {
  const results = {}
  const queries = [...GITHUB.queries, ...GRAPH.queries]
  for (const step of [4, 2, 1]) {
    const { file, specs, megabytes } = directoryConfig(folder, step)
    const home = homeIn(folder)
    const first = await started(() => startKeyhole(['--config', file], home), 'get user')
    await first.subject.stop()
    const { subject, ms } = await started(() => startKeyhole(['--config', file], home), 'get user')
    const search = await medianOf((round) => subject.search(queries[round]), { rounds: 35, warmUp: 5 })
    const empty = await medianOf(() => sleep(20).then(subject.empty))
    const memory = memoryOf(subject.pid)
    const definitions = (await subject.tools()).map(({ name, description, inputSchema }) => ({
      name,
      description,
      inputSchema,
    }))
    const toolTokens = countTokens(JSON.stringify(definitions))
    results[`1/${step}`] = {
      specs,
      megabytes,
      first: first.ms,
      second: ms,
      handshake: subject.handshake,
      search,
      empty,
      memory,
      toolTokens,
    }
    await subject.stop()
  }
  return results
}

export const SECTIONS = { starts, keyhole, peers, throughput, computing, jobs, downloads, directory }
