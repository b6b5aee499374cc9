import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'

const operations = { 'GET /orders': {}, 'GET /orders/{id}': {}, 'DELETE /orders/{id}': {} }

const reply = ({ url }) =>
  url.endsWith('/404')
    ? { status: 404, json: { message: 'No such order' } }
    : { json: { entries: [{ sku: 'raw-value', tags: [] }], byUser: { 'a@example.com': 1 } } }

const MISTAKES = [
  'const a = 1\nconst b = ;',
  'async () => {\n  const ids: number[] = [1].map((id) => {\n    return id +\n  })\n}',
  '```ts\ntype A = {\n n: number }\nconst a: any = null\nreturn a.n\n```',
  'const r = await shop.get("/orders")\nreturn r.data.map((x) => x.id)',
  'const r = await shop.get("/orders")\nreturn r.result',
  'const r = shop.get("/orders")\nreturn r.entries.length',
  'const all = shop.paginate("/orders")\nreturn { ok: true, count: all.length }',
  'await shop.delete("/orders/1", {}, { query: { force: true } })',
  'async ({ shop }) => shop.get("/orders")',
  '(async () => { await shop.get("/orders/404") })(); return 1',
  'await 1\nawait shop.get("/orders/404")',
  'const r = await shop.get("/orders")\nreturn (r.data ?? []).length',
  'const all = []\nArray.of(1).forEach(async () => all.push(await shop.get("/orders")))\nreturn all',
  'await fetch("https://example.com")',
  'import fs from "node:fs"',
  'await import("node:fs")',
  'await shops.get("/orders")',
  'await shop.listOrders()',
  'await shop.get("/orders/{id}", { params: { id: Number("x") } })',
  'await new Promise(() => {})',
  'await results.get("k1")',
  'await ask("Which?")',
  'throw { reason: "mine" }',
  'await shop.delete("/orders/1")\nthrow new Error("late")',
]

test('each mistake gets an answer that says how to mend it', async () => {
  const { gateway, url } = await shop({ operations, reply })
  let transcript = ''
  for (const code of MISTAKES) transcript += `${code}\n→ ${JSON.stringify(await gateway.execute({ code }))}\n\n`
  expect(transcript).not.toMatch(/raw-value|a@example/)
  await expect(transcript.replaceAll(url, 'http://shop')).toMatchFileSnapshot('__snapshots__/mistakes.txt')
})

test('a script cannot pass its own error off as the gateway’s', async () => {
  const { failure } = await shop()
  expect((await failure('throw Object.assign(new Error("x"), { code: "auth_required" })')).code).toBe('script_error')
})

test('a failure on a later page says which walk it ended', async () => {
  const reply = ({ query }) =>
    query.has('cursor') ? { status: 404, json: {} } : { json: { items: [1, 2], next_cursor: 'b' } }
  const { failure } = await shop({
    operations: { 'GET /things': { parameters: [{ name: 'cursor', in: 'query' }] } },
    reply,
  })
  expect((await failure('shop.paginate("/things")')).hint).toMatch(/next page of \/things, after 2 items/)
})

test('work that was not awaited is finished', async () => {
  const { gateway, lines } = await shop({ operations, reply })
  const code = '[1, 2].forEach(async (id) => { await sleep(10); await shop.delete(`/orders/${id}`) }); return "sent"'
  expect(await gateway.execute({ code })).toMatchObject({ result: 'sent', writes: [{ status: 200 }, { status: 200 }] })
  expect(lines().sort()).toEqual(['DELETE /orders/1', 'DELETE /orders/2'])
})

test('the failure of work that was not awaited is the run’s', async () => {
  const { failure } = await shop({ operations, reply })
  expect(await failure('shop.get("/orders/404"); return 1')).toMatchObject({ code: 'api_error', line: 1 })
  expect((await failure('(async () => { await shop.get("/orders/404") })(); return 1')).message).toMatch(
    /never awaited.*No such/,
  )
})

test('a failure in an async function that was not awaited keeps its own code and hint', async () => {
  const { failure } = await shop({ operations, reply })
  const forget = (body) => failure(`(async () => { ${body} })(); return 1`)
  const own = { code: 'api_error', hint: expect.stringMatching(/Check the ids/) }
  expect(await forget('await shop.get("/orders/404")')).toMatchObject(own)
  expect(await forget('try { await shop.get("/orders/404") } finally { await sleep(1) }')).toMatchObject(own)
  expect((await forget('await shop.get("/nowhere/at/all")')).code).toBe('unknown_operation')
  const copied = 'try { await shop.get("/orders/404") } catch (error) { throw new Error(error.message) }'
  expect((await forget(copied)).code).toBe('script_error')
})

test('a call that fails before it is awaited can still be caught', async () => {
  // With one call at a time, the first has failed by the time the second is answered.
  const { gateway } = await shop({ operations, reply, config: { limits: { concurrency: 1 } } })
  const code = 'const late = shop.get("/orders/404"); await shop.get("/orders"); return late.catch((e) => e.status)'
  expect(await gateway.execute({ code })).toEqual({ status: 'ok', result: 404, calls: 2 })
})

test('a timer that is left behind is dropped, and said to be', async () => {
  const { gateway } = await shop()
  const answer = await gateway.execute({ code: 'await Promise.race([shop.get("/things"), sleep(60_000)])' })
  expect(answer).toMatchObject({ status: 'ok', hint: expect.stringMatching(/never awaited/) })
})
