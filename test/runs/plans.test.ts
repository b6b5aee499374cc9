import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'

const json = { requestBody: { content: { 'application/json': {} } } }
const operations = {
  'GET /items': { parameters: [{ name: 'page', in: 'query', schema: { type: 'integer' } }] },
  'GET /items/{id}': {},
  'GET /ping': {},
  'POST /items': json,
  'POST /notes': json,
  'PATCH /items/{id}': json,
  'DELETE /items/{id}': {},
}

async function planning(options = {}) {
  const config = { writes: 'confirm', approver: 'agent', ...options.config }
  const scene = await shop({ operations, ...options, config })
  return {
    ...scene,
    start: (code) => scene.gateway.execute({ code }),
    decide: ({ run }, decision = 'approve_plan') => scene.gateway.execute({ resume: run, decision }),
    writes: () => scene.lines().filter((line) => !line.startsWith('GET')),
  }
}

const deleting = (count) => `for (let id = 0; id < ${count}; id++) await shop.delete('/items/' + id);`

describe('a plan', () => {
  test('counts the requests by operation, in the order in which they first come', async () => {
    const { start, writes } = await planning()
    const { plan, pending } = await start(`await shop.post('/items', { body: {} }); ${deleting(3)}`)
    const counts = [
      { api: 'shop', op: 'POST /items', count: 1 },
      { api: 'shop', op: 'DELETE /items/{id}', count: 3 },
    ]
    expect([plan, pending.length, writes()]).toEqual([{ complete: true, writes: counts }, 1, []])
  })

  test('is absent where nothing follows the pending requests, and approve_plan then approves those', async () => {
    const { start, decide } = await planning()
    const paused = await start('await shop.delete("/items/1"); "done"')
    expect(paused.plan).toBeUndefined()
    expect((await decide(paused)).result).toBe('done')
  })

  test('sends no allowed write early, and does not count it', async () => {
    const { start, writes } = await planning({ api: { rules: [{ match: 'POST /notes', action: 'allow' }] } })
    const { plan } = await start(`${deleting(2)} await shop.post('/notes', { body: {} })`)
    expect([plan.writes.length, writes()]).toEqual([1, []])
  })

  test('covers each of its requests once', async () => {
    const { start, decide, writes } = await planning({ reply: () => ({ json: { times: 3 } }) })
    const paused = await start(`const { times = 2 } = await shop.delete('/items/1')
      for (let i = 0; i < times; i++) await shop.post('/notes', { body: {} })`)
    expect((await decide(paused)).pending).toMatchObject([{ op: 'POST /notes' }])
    expect(writes()).toEqual(['DELETE /items/1', 'POST /notes', 'POST /notes'])
  })

  test.each([
    ['URL', `shop.delete('/items/' + value)`],
    ['body', `shop.patch('/items/9', { body: { value } })`],
    ['header', `shop.delete('/items/9', { headers: { 'x-value': value } })`],
  ])('does not cover a request with another %s', async (_, call) => {
    const { start, decide, writes } = await planning({ reply: () => ({ json: { value: 5 } }) })
    const paused = await start(`const { value = 4 } = await shop.delete('/items/1'); await ${call}`)
    expect((await decide(paused)).status).toBe('needs_approval')
    expect(writes()).toEqual(['DELETE /items/1'])
  })

  test('is followed on another gateway', async () => {
    const { start, settings, writes } = await planning()
    const { run } = await start(deleting(3))
    const other = await createGateway(settings)
    onTestFinished(() => other.close())
    expect((await other.execute({ resume: run, decision: 'approve_plan' })).status).toBe('ok')
    expect(writes()).toHaveLength(3)
  })

  test('is offered again after approve, without a new look ahead', async () => {
    const { start, decide, lines } = await planning()
    const second = await decide(await start(`${deleting(3)} await shop.get('/ping')`), 'approve')
    expect(second.plan.writes).toMatchObject([{ count: 2 }])
    expect(lines()).toEqual(['GET /ping', 'DELETE /items/0'])
    expect((await decide(second)).status).toBe('ok')
  })

  test('is not cut short by calls or runSeconds', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'], shouldAdvanceTime: true })
    onTestFinished(() => vi.useRealTimers())
    // Each write takes ten seconds on the fake clock, so the limit can be one that a busy machine does not reach.
    const reply = ({ method }) => {
      if (method !== 'GET') vi.advanceTimersByTime(10_000)
      return { json: {} }
    }
    const limits = { calls: 3, runSeconds: 60, waitSeconds: 300 }
    const { start, decide } = await planning({ reply, config: { limits } })
    const code = `for (let id = 0; id < 10; id++) { await shop.get('/items/' + id); await shop.delete('/items/' + id) }`
    expect(await decide(await start(code))).toMatchObject({ status: 'ok', calls: 20 })
  })

  test('does not lift calls for approve_similar', async () => {
    const { start, decide } = await planning({ config: { limits: { calls: 3 } } })
    expect((await decide(await start(deleting(10)), 'approve_similar')).error.code).toBe('limit_exceeded')
  })

  test('is made for the writes that follow one whose result they use', async () => {
    const { start, decide } = await planning({ reply: () => ({ json: { id: 77 } }) })
    const first = await start(`const { id } = await shop.post('/notes', { body: {} })
      for (const item of [1, 2, 3]) await shop.patch('/items/' + item, { body: { note: id } })`)
    expect(first.plan).toBeUndefined()
    expect((await decide(first)).plan).toMatchObject({ complete: true, writes: [{ count: 3 }] })
  })

  test('is made anew when a skipped request shifts the keys of the others, and only that one counts as not sent', async () => {
    const reply = ({ url }) => ({ json: { skip: url === '/items/1' && scene.writes().length > 0 } })
    const scene = await planning({ reply })
    const first = await scene.start(`for (let id = 0; id < 12; id++) {
      if (!(await shop.get('/items/' + id)).skip) await shop.post('/notes', { body: { id, key: crypto.randomUUID() } }) }`)
    const last = await scene.decide(await scene.decide(first))
    expect([last.status, last.notSent, scene.writes().length]).toEqual(['ok', 1, 11])
  })

  test('does not hold the clock still once the run has left it', async () => {
    const { start, decide } = await planning({ reply: () => ({ json: { isDone: true } }) })
    const paused = await start(`if (!(await shop.delete('/items/1')).isDone) return shop.delete('/items/2')
      for (const end = Date.now() + 50; Date.now() < end; ) await shop.get('/ping')`)
    expect((await decide(paused)).status).toBe('ok')
  })

  test('is whole for a loop that deletes from the list that it pages through', async () => {
    const items = Array.from({ length: 9 }, (_, id) => ({ id: id + 1 }))
    const reply = ({ method, url, query }) => {
      if (method === 'GET') return { json: items.slice((query.get('page') ?? 1) * 2 - 2).slice(0, 2) }
      items.splice(
        items.findIndex(({ id }) => url.startsWith(`/items/${id}`)),
        1,
      )
      return { json: {} }
    }
    const { start, decide } = await planning({ reply })
    const paused = await start(`for await (const { id } of shop.paginate('/items')) {
      await shop.delete('/items/' + id, { headers: { 'x-at': Date.now() } }) }`)
    expect([(await decide(paused)).status, items]).toEqual(['ok', []])
  })
})

describe('looking ahead', () => {
  test.each([
    ['fails', 'throw new Error("no")'],
    ['asks a question', 'await ask("More?")'],
    ['polls for a change', 'while (!(await shop.get("/ping")).done) await sleep(1000)'],
  ])('is incomplete where the copy %s', async (_, rest) => {
    const { gateway } = await planning()
    const { plan } = await gateway.execute({ code: deleting(2) + rest }, { canAsk: true })
    expect(plan).toMatchObject({ complete: false, writes: [{ count: 2 }] })
  })

  test('ends within waitSeconds when a read hangs', async () => {
    const { start, decide } = await planning({ reply: () => undefined, config: { limits: { waitSeconds: 4 } } })
    let answer = await start(`${deleting(2)} await shop.get('/ping')`)
    if (answer.status === 'running') answer = await decide(answer, null)
    expect(answer.plan).toMatchObject({ complete: false })
  })

  test('skips the script’s sleeps', async () => {
    const { start } = await planning()
    const { plan } = await start(
      `for (const id of [1, 2, 3]) { await shop.delete('/items/' + id); await sleep(60_000) }`,
    )
    expect(plan).toMatchObject({ complete: true, writes: [{ count: 3 }] })
  })

  test('plans each deletion once for a loop that deletes until a list is empty', async () => {
    const { start } = await planning({ reply: () => ({ json: [{ id: 1 }, { id: 2 }] }) })
    const { plan } = await start(`for (let items; (items = await shop.get('/items')).length; )
      for (const { id } of items) await shop.delete('/items/' + id)`)
    expect(plan).toMatchObject({ complete: false, writes: [{ count: 2 }] })
  })

  test('leaves no log, display, call or stale read in the run', async () => {
    const reply = () => ({ json: { deleted: scene.writes().length } })
    const scene = await planning({ reply })
    const code = `${deleting(2)} console.log('once'); display.table([]); (await shop.get('/ping')).deleted`
    const paused = await scene.gateway.run({ code })
    expect([paused.answer.logs, paused.answer.calls, paused.view.displays]).toEqual([undefined, undefined, []])
    expect(await scene.decide(paused.answer)).toMatchObject({ result: 2, calls: 3 })
  })

  test('lists no request that lacks the id which a write would have given', async () => {
    const { start, decide } = await planning({ reply: () => ({ json: { id: 7 } }) })
    const first = await start(`for (const n of [1, 2, 3]) {
      const { id } = await shop.post('/items', { body: { n } }); await shop.post('/notes', { body: { id } }) }`)
    expect((await decide(first)).plan).toEqual({ complete: false, writes: [expect.anything(), expect.anything()] })
  })

  test('ends with the script, though a timer renews itself', async () => {
    const { start } = await planning()
    const { plan } = await start(`const tick = () => setTimeout(tick, 5000); tick(); ${deleting(2)}`)
    expect(plan.complete).toBe(true)
  })

  test('can be cancelled, which cancels the run', async () => {
    const cancel = new AbortController()
    const { gateway } = await planning({ reply: () => cancel.abort() })
    const answer = await gateway.execute({ code: `${deleting(2)} await shop.get('/ping')` }, { signal: cancel.signal })
    expect([answer.error?.code, await gateway.pauses.list('local')]).toEqual(['declined', []])
  })

  test('does not happen with lookAhead: false', async () => {
    const { start, lines } = await planning({ config: { lookAhead: false } })
    expect([(await start(`${deleting(2)} await shop.get('/ping')`)).plan, lines()]).toEqual([undefined, []])
  })

  test('is not repeated at every turn of a loop that uses the ids that it creates', async () => {
    const { start, decide, lines } = await planning({ reply: () => ({ json: { id: lines().length } }) })
    let answer = await start(`for (let i = 0; i < 6; i++) {
      const { id = 0 } = await shop.post('/items', { body: { i } })
      await shop.patch('/items/' + id, { body: {} }) }
      await shop.get('/ping')`)
    while (answer.run) {
      expect(answer.hint).toContain('approve_similar')
      answer = await decide(answer, 'approve')
    }
    expect(lines().filter((line) => line === 'GET /ping')).toHaveLength(3)
  })
})

const STEPS = [
  'await write(Date.now())',
  'await write(crypto.randomUUID())',
  'await shop.get("/ping")',
  'await sleep(Math.random() * 8)',
  'await Promise.all([1, 2, 3].map(async (id) => { await shop.get("/items/" + id); await write([Math.random(), Date.now()]) }))',
  'await Promise.all([6, 1].map(async (ms) => { await write(ms); await sleep(ms); await write(crypto.randomUUID() + Date.now()) }))',
  'await write(await Promise.race([shop.get("/ping").then(() => "read"), sleep(5000)]))',
]

test('a plan is approved once, whatever races, timers, clocks and chance go into its requests', async () => {
  const { start, decide } = await planning({ reply: () => sleep(Math.random() * 8, { json: {} }) })
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...STEPS), { minLength: 2, maxLength: 6 }), async (steps) => {
      const code = `const write = (value) => shop.post('/notes', { body: { value } }); await write(0)\n${steps.join('\n')}`
      expect((await decide(await start(code))).status).toBe('ok')
    }),
    { seed: 3, numRuns: 20 },
  )
})

describe('notSent', () => {
  const failAtThird = ({ url }) => ({ status: url === '/items/2' ? 409 : 200, json: {} })

  test('counts the rest of a plan that stops', async () => {
    const { start, decide } = await planning({ reply: failAtThird })
    const answer = await decide(await start(deleting(10)))
    expect(answer).toMatchObject({
      notSent: 7,
      error: { hint: expect.stringContaining('7 approved or queued writes') },
    })
  })

  test.each(['confirm', 'allow'])('counts the queue of a batch that stops, with writes: %s', async (writes) => {
    const { start, decide, requests } = await planning({ reply: failAtThird, config: { writes } })
    const first = await start(`await Promise.all(Array.from({ length: 200 }, (_, id) => shop.delete('/items/' + id)))`)
    const { notSent } = first.run ? await decide(first, 'approve') : first
    expect([notSent > 100, notSent + requests.length]).toEqual([true, 200])
  })

  test('leaves out what was declined', async () => {
    const { start, decide } = await planning()
    expect((await decide(await start(deleting(3)), 'decline')).notSent).toBeUndefined()
  })
})
