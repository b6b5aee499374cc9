import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'
import { keyhole, upstream } from '../support/scene.ts'
import { advanceClocks, createDeferred } from '../support/time.ts'

const json = { requestBody: { content: { 'application/json': {} } } }
const operations = {
  'GET /things': {},
  'GET /things/{id}': {},
  'POST /things': { summary: 'Make a thing', ...json },
  'DELETE /things/{id}': {},
  'GET /admin/keys': {},
}
const confirming = (options = {}) =>
  shop({ operations, ...options, config: { writes: 'confirm', approver: 'agent', ...options.config } })

const TWO_WRITES = 'await shop.post("/things", { body: { n: 1 } }); await shop.delete("/things/1")'

/** A run that is paused before the first of two writes, which only a person may approve. */
async function pauseForPerson(api) {
  const scene = await confirming({ config: { approver: 'user' }, api })
  const { run } = await scene.gateway.execute({ code: TWO_WRITES })
  return { ...scene, run }
}

test('an agent cannot approve in place of a person', async () => {
  const { gateway, run, lines } = await pauseForPerson()
  const answer = await gateway.execute({ resume: run, decision: 'approve' }, { reportPause: true })
  expect(answer.status).toBe('needs_approval')
  expect(lines()).toEqual([])
})

test('a person is shown the request without its credentials', async () => {
  const { gateway } = await pauseForPerson({ auth: { type: 'bearer', token: 'made-up-token' } })
  const [pause] = await gateway.pauses.list('local')
  expect(pause.pending).toMatchObject([{ summary: 'Make a thing', body: { n: 1 } }])
  expect(JSON.stringify(pause)).not.toContain('made-up-token')
})

test('a person can approve only their own run, and only the pause that they saw', async () => {
  const { gateway, run, lines } = await pauseForPerson()
  expect(await gateway.pauses.decide('other', run, 'approve', 'test')).toBe(false)
  expect(await gateway.pauses.decide('local', run, 'approve', 'test')).toBe(true)
  const second = await gateway.execute({ resume: run })
  expect(second).toMatchObject({ pending: [{ method: 'DELETE' }], writes: [{ method: 'POST', status: 200 }] })
  expect(await gateway.pauses.decide('local', run, 'approve', 'test')).toBe(false)
  expect(await gateway.execute({ resume: run })).toEqual(second)
  expect(lines()).toEqual(['POST /things'])
})

test('an agent can decline in place of a person, and the run stays declined', async () => {
  const { gateway, run, lines } = await pauseForPerson()
  await gateway.pauses.decide('local', run, 'approve', 'test')
  const second = await gateway.execute({ resume: run })
  const declined = await gateway.execute({ resume: second.run, decision: 'decline' })
  expect(declined.error.code).toBe('declined')
  expect(await gateway.execute({ resume: second.run })).toEqual(declined)
  expect(lines()).toEqual(['POST /things'])
})

test('a run is unknown to other users', async () => {
  const { gateway } = await confirming()
  const { run } = await gateway.execute({ code: 'shop.delete("/things/1")' })
  const other = await gateway.execute({ resume: run, decision: 'approve' }, { caller: { user: 'other', scopes: [] } })
  expect(other.error.code).toBe('unknown_run')
})

test('a run is unknown once it has expired', async () => {
  const { gateway } = await confirming({ config: { limits: { keepSeconds: 600 } } })
  const { run } = await gateway.execute({ code: 'shop.delete("/things/1")' })
  advanceClocks(601)
  expect((await gateway.execute({ resume: run, decision: 'approve' })).error.code).toBe('unknown_run')
})

test('writes that follow reads are asked together, and approve_similar covers one operation', async () => {
  const { gateway, requests } = await confirming()
  const code = `await Promise.all(Array.from({ length: 20 }, async (_, id) => { await shop.get('/things/' + id); await shop.delete('/things/' + id) }))
    for (let id = 20; id < 25; id++) await shop.delete('/things/' + id)
    await shop.post('/things', { body: {} })`
  const first = await gateway.execute({ code })
  expect(first.pending).toHaveLength(20)
  const second = await gateway.execute({ resume: first.run, decision: 'approve_similar' })
  expect(second.pending).toMatchObject([{ op: 'POST /things' }])
  expect(requests).toHaveLength(45)
})

test.each(['approve', 'approve_similar'])('%s does not cover a request to another address', async (decision) => {
  const { gateway, settings, url, lines } = await confirming()
  for (const baseUrl of [`${url}/v2`, (await upstream()).url]) {
    const { run } = await gateway.execute({ code: 'shop.delete("/things/1")' })
    const moved = await createGateway({ ...settings, apis: { shop: { ...settings.apis.shop, baseUrl } } })
    onTestFinished(() => moved.close())
    const again = await moved.execute({ resume: run, decision })
    expect(again.pending).toMatchObject([{ url: `${baseUrl}/things/1` }])
  }
  expect(lines()).toEqual([])
})

test('time spent waiting for a person is not run time', async () => {
  const { gateway } = await confirming({ config: { limits: { runSeconds: 300 } } })
  const { run } = await gateway.execute({
    code: 'Promise.race([shop.delete("/things/1"), sleep(290_000).then(() => "late")])',
  })
  advanceClocks(310)
  expect((await gateway.execute({ resume: run, decision: 'approve' })).result).toEqual({})
})

test('a script’s question is put to the person, and their answer must be one of its choices', async () => {
  const { gateway } = await confirming()
  const { pause } = await gateway.run({ code: 'await ask("Which?", { choices: ["a", "b"] })' }, { canAsk: true })
  expect(pause).toMatchObject({ kind: 'question', message: 'Which?' })
  await expect(gateway.pauses.answer('local', pause.run, 'c')).rejects.toThrow('one of: a, b')
  await gateway.pauses.answer('local', pause.run, 'b')
  expect((await gateway.execute({ resume: pause.run })).result).toBe('b')
})

test('choices that ask cannot use are refused, not dropped', async () => {
  const { failure } = await confirming()
  for (const [rest, message] of [
    ['["a", "b"]', /only \{ choices \}/],
    ['{ options: ["a"] }', /only \{ choices \}/],
    ['{ choices: [1, 2] }', /map\(String\)/],
  ]) {
    const expected = { code: 'invalid_request', message: expect.stringMatching(message), line: 1 }
    expect(await failure(`await ask("Which?", ${rest})`)).toMatchObject(expected)
  }
})

test('the handle of a running answer can decline a later pause, and never approve it', async () => {
  const read = createDeferred()
  const config = { limits: { waitSeconds: 0.05 } }
  const { gateway, files, lines } = await confirming({ config, reply: () => read.promise })
  const { run } = await gateway.execute({ code: 'await shop.get("/things"); await shop.delete("/things/1")' })
  read.resolve({ json: {} })
  await expect.poll(() => gateway.pauses.list('local')).toHaveLength(1)
  await expect
    .poll(() => gateway.execute({ resume: run, decision: 'approve' }))
    .toMatchObject({ status: 'needs_approval' })
  const { status, stderr } = await keyhole(files, ['approve', run, '--yes'])
  expect([status, stderr]).toEqual([1, expect.stringContaining(`keyhole approve ${run}-1`)])
  const declining = async () => (await gateway.execute({ resume: run, decision: 'decline' })).error?.code
  await expect.poll(declining).toBe('declined')
  expect(lines()).toEqual(['GET /things'])
})

test('a rule may be percent-encoded', async () => {
  const rules = ['a%20b', 'c%2Fd', '%2A'].map((id) => ({ match: `GET /things/${id}`, action: 'deny' }))
  const { result } = await confirming({ api: { rules } })
  const code = `Promise.all(['a b', 'c/d', 'e'].map((id) => shop.get('/things/{id}', { params: { id } }).catch((e) => e.code)))`
  expect(await result(code)).toEqual(['denied', 'denied', {}])
})

test('a dry run sends reads, lists writes with their bodies, and still obeys rules', async () => {
  const { gateway, lines } = await confirming({ api: { rules: [{ match: 'DELETE /**', action: 'deny' }] } })
  const code = `await shop.get('/things'); const made = await shop.post('/things', { body: { n: 1 } })
    return [made, await shop.delete('/things/1').catch((e) => e.code)]`
  const answer = await gateway.execute({ code, dryRun: true })
  expect(answer).toMatchObject({ result: [{}, 'denied'], calls: 1, writes: [{ status: 'dry-run', body: { n: 1 } }] })
  expect(lines()).toEqual(['GET /things'])
})

test('rules go by the caller’s scopes, follow redirects, and shape search', async () => {
  const rules = [
    { match: 'GET /admin/**', action: 'allow', scope: 'admin' },
    { match: 'DELETE /things/scratch-*', action: 'allow' },
    { match: '* /admin/**', action: 'deny' },
    { match: 'DELETE /**', action: 'deny' },
  ]
  const reply = ({ url }) => (url === '/things' ? { status: 302, headers: { location: '/admin/keys' } } : { json: 1 })
  const { gateway, failure, result, lines } = await confirming({ api: { rules }, reply })
  const admin = { caller: { user: 'root', scopes: ['admin'] } }
  const found = async (options) =>
    (await gateway.search({ query: 'admin keys, delete thing' }, options)).hits.map(({ op }) => op)
  expect(await found()).not.toContain('GET /admin/keys')
  expect(await found(admin)).toEqual(expect.arrayContaining(['GET /admin/keys', 'DELETE /things/{id}']))
  for (const code of ['shop.get("/things")', 'shop.get("/admin/keys")', 'shop.delete("/things/1")']) {
    expect((await failure(code)).code, code).toBe('denied')
  }
  expect(await result('shop.delete("/things/Scratch-1")')).toBe(1)
  expect(lines()).toEqual(['GET /things', 'DELETE /things/Scratch-1'])
  expect((await gateway.execute({ code: 'shop.get("/things")' }, admin)).result).toBe(1)
})

test('a rule pasted from the spec covers a placeholder that spans segments', async () => {
  const parameters = [{ name: 'path', in: 'path', 'x-multi-segment': true }]
  const api = { rules: [{ match: 'DELETE /files/{path}', action: 'deny' }] }
  const { failure } = await shop({ operations: { 'DELETE /files/{path}': { parameters } }, api })
  expect((await failure('shop.delete("/files/a/b")')).code).toBe('denied')
})

test('a request too large for the answer is still listed, and said to be cut', async () => {
  const { gateway } = await confirming()
  const code =
    'shop.post("/things", { headers: { "x-note": "ab1 ".repeat(3000).trim() }, body: Array(9000).fill("row") })'
  expect(await gateway.execute({ code })).toMatchObject({ pending: [{ op: 'POST /things' }], truncated: {} })
})

test('reads touch no store', async () => {
  const { result, files } = await shop({ operations })
  await result('shop.get("/things")')
  expect(fs.existsSync(path.join(files.home, 'store'))).toBe(false)
})

test('a write that cannot be recorded is not sent', async () => {
  const { failure, files, lines } = await shop({ operations })
  files.write('home/store', 'in the way')
  expect(await failure('shop.delete("/things/1")')).toMatchObject({
    code: 'unavailable',
    message: expect.stringMatching(/not sent/),
  })
  expect(lines()).toEqual([])
})

const STEPS = [
  'seen.push(Math.random())',
  'seen.push(crypto.randomUUID())',
  'seen.push(Date.now(), new Date().toISOString(), Date())',
  'seen.push(new Intl.DateTimeFormat("en", { second: "numeric", fractionalSecondDigits: 3 }).format())',
  'await sleep(Math.random() * 8)',
  'setTimeout(() => seen.push(Date.now()), Math.random() * 8)',
  'seen.push(await Promise.race([shop.get("/things/1"), shop.get("/things/2"), sleep(4)]))',
  'await Promise.all([1, 2, 3].map(async (id) => seen.push([id, await shop.get("/things/" + id)])))',
  'shop.get("/things").then((value) => seen.push(value))',
]

test('a replay makes the very request that was approved, whatever races, timers, clocks and chance went into it', async () => {
  const reply = async () => {
    await sleep(Math.random() * 8)
    return { json: Math.random() }
  }
  const { gateway, requests } = await confirming({ reply })
  const scripts = fc.array(fc.constantFrom(...STEPS), { minLength: 3, maxLength: 10 })
  await fc.assert(
    fc.asyncProperty(scripts, async (steps) => {
      const code = `const seen = []\n${steps.join('\n')}\nawait shop.post('/things', { body: { seen } })`
      const paused = await gateway.execute({ code })
      requests.length = 0
      expect((await gateway.execute({ resume: paused.run, decision: 'approve' })).status).toBe('ok')
      expect(requests.map(({ body }) => JSON.parse(body))).toEqual(JSON.parse(JSON.stringify([paused.pending[0].body])))
    }),
    { seed: 5, numRuns: 40 },
  )
})
