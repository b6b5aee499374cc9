import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'

const FORMS = {
  'a return': 'const n = await 6\nreturn n * 7',
  'a last expression': 'const n = 6\nn * 7 // done',
  'a bare arrow': 'async () => 42;',
  'a function expression with no name': 'async function () { return 42 }',
  'a function and its helper': 'function main() { return twice(21) }\nfunction twice(n) { return n * 2 }',
  'a function in a constant': 'const run = async () => 42',
  'a function whose name is in a string':
    '"use strict"\nenum E { A = 42 }\nconst branch = "main"\nfunction main(input) { return E.A }',
  'a default export that the script calls': 'let n = 41\nexport default function main() { return ++n }\nawait main()',
  'a default export by name': 'const answer = () => 42\nexport default answer',
  'a fence on one line': '``` js return 42```',
  'a call before its function': 'main()\nasync function main() { return 42 }',
  'a default export': 'export const n = 42\nexport default () => n',
  'a named default export': 'export default async function run() { return 42 }',
  'a fence with CRLF': '```javascript\r\n42\r\n```\r\n',
  'the end of a try': 'try { null.x } catch { 42 }',
  'the end of an if': 'if (Date.now() < 0) 1; else 42',
  'a generic call that is also a comparison': 'const same = <T>(x: T) => x\nsame<number>(42)',
  'a name that hides a global': 'const shop = 40, sleep = 2; shop + sleep',
}

test('every form of script gives its value', async () => {
  const { result } = await shop()
  for (const [form, code] of Object.entries(FORMS)) expect(await result(code), form).toBe(42)
  expect(await result('{ a: 1, b: 2 }')).toEqual({ a: 1, b: 2 })
  expect(await result('const total = 3;\n{ total }')).toEqual({ total: 3 })
})

test('an object on the last line is the result, and objects as the keys of a Map stay apart', async () => {
  const { result } = await shop()
  const code = 'const a = new Map([[[1], 1], [[2], 2]])\n{ a, b: 2 }'
  expect(await result(code)).toEqual({ a: { '[1]': 1, '[2]': 2 }, b: 2 })
})

test('a helper that nothing uses is not called', async () => {
  const { result, lines } = await shop()
  expect(await result('console.log(1)\nasync function unused() { await shop.get("/things") }')).toBeNull()
  expect(await result('async function purge() { await shop.get("/things") }\nconst one = await 1')).toBeNull()
  expect(lines()).toEqual([])
})

test('values that JSON lacks come back in a JSON form, and promises inside the result are awaited', async () => {
  const { result } = await shop({ reply: () => ({ json: 7 }) })
  const code = `return { map: new Map([['a', new Set([1n << 64n])]]), date: new Date(0), bytes: new Uint8Array([1, 2]),
    error: new Error('no'), later: [shop.get('/things'), { deep: shop.get('/things') }] }`
  expect(await result(code)).toEqual({
    map: { a: ['18446744073709551616'] },
    date: '1970-01-01T00:00:00.000Z',
    bytes: [1, 2],
    error: { message: 'no' },
    later: [7, { deep: 7 }],
  })
})

test('a promise in the result spoils neither a date nor an iterator beside it', async () => {
  const { result } = await shop()
  expect(await result('[new Set([1]).values(), Promise.resolve(new Date(0))]')).toEqual([
    [1],
    '1970-01-01T00:00:00.000Z',
  ])
})

test('past the limit on logs, the last lines still arrive', async () => {
  const { gateway } = await shop()
  const { logs } = await gateway.execute({ code: 'for (let i = 0; i < 1500; i++) console.log(i)' })
  expect(logs.at(-1)).toBe('1499')
})

test('the web globals behave as they do in Node', async () => {
  const { result } = await shop()
  const probes = () => {
    const url = new URL('../b?x=1&x=2 3#top', 'https://é.example/a/c')
    url.searchParams.append('y', "é&'~")
    const appended = url.href
    url.search = '?z=9'
    const params = new URLSearchParams({ b: '2', a: '1' })
    params.set('b', '3')
    params.sort()
    const decoder = new TextDecoder()
    const pieces = [...new TextEncoder().encode('é☃😀')].map((byte) =>
      decoder.decode(Uint8Array.of(byte), { stream: true }),
    )
    const cyclic = { when: new Date(5), map: new Map([[1, [2]]]) }
    cyclic.self = cyclic
    const copy = structuredClone(cyclic)
    return [
      pieces,
      [appended, [...url.searchParams], url.origin, URL.canParse('no'), String(params), params.size],
      [copy.self === copy, copy.map !== cyclic.map, copy.map.get(1), copy.when.getTime()],
      [
        atob(btoa('ÿ')),
        [...new TextEncoder().encode('☃')],
        new TextDecoder().decode(new Uint8Array([0, 104, 255]).subarray(1)),
      ],
    ]
  }
  expect(await result(`(${probes})()`)).toEqual(probes())
  expect(await result('crypto.randomUUID()')).toMatch(
    /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
  )
})

test('timers fire in order, can be cleared, and move the clock', async () => {
  const { result } = await shop()
  const code = `const seen = [], began = Date.now()
    for (const [name, ms] of [['c', 30], ['a', 10], ['b', 10]]) setTimeout(() => seen.push(name), ms)
    clearTimeout(setTimeout(() => seen.push('cleared'), 5))
    await sleep(40)
    const spun = Date.now(); while (Date.now() - spun < 5) {}
    return [seen, Date.now() - began >= 45]`
  expect(await result(code)).toEqual([['a', 'b', 'c'], true])
})

test('text that looks like an encoded value is sent as the text it is', async () => {
  const operations = { 'POST /things': { requestBody: { content: { 'application/json': {} } } } }
  const { result, requests } = await shop({ operations })
  await result('shop.post("/things", { body: { a: "\\0u", b: ["\\0n1"], gone: undefined } })')
  expect(JSON.parse(requests[0].body)).toEqual({ a: '\0u', b: ['\0n1'] })
})

test('nothing of the host, of an earlier run, or of other bytes is in reach', async () => {
  const { result } = await shop({
    reply: () => ({ headers: { 'content-type': 'image/png' }, body: Buffer.from([1, 2]) }),
  })
  await result('globalThis.left = Object.prototype.left = 1')
  const code = `[typeof left, typeof process, typeof WebAssembly, typeof btoa.constructor('return globalThis')().process,
    (await shop.get('/things')).buffer.byteLength, new TextEncoder().encode('abc').buffer.byteLength]`
  expect(await result(code)).toEqual(['undefined', 'undefined', 'undefined', 'undefined', 2, 3])
})

test('a long walk through large pages gives every item in order, and leaving it early costs one request', async () => {
  const reply = ({ query }) => {
    const n = Number(query.get('cursor') ?? 1)
    return { json: { items: [{ n, text: 'x'.repeat(300_000) }], next_cursor: n < 8 ? String(n + 1) : null } }
  }
  const { gateway, result } = await shop({
    operations: { 'GET /things': { parameters: [{ name: 'cursor', in: 'query' }] } },
    reply,
  })
  expect(await result('(await shop.paginate("/things")).map(({ n }) => n)')).toEqual([1, 2, 3, 4, 5, 6, 7, 8])
  const leaveAt = (page) =>
    gateway.execute({ code: `for await (const { n } of shop.paginate("/things")) if (n === ${page}) return n` })
  expect([await leaveAt(3), await leaveAt(5)]).toEqual([
    { status: 'ok', result: 3, calls: 3 },
    { status: 'ok', result: 5, calls: 6 },
  ])
})

test('catalog searches, describes and lists from inside a script', async () => {
  const operations = {
    'GET /orders': { summary: 'List orders' },
    'DELETE /orders/{id}': { summary: 'Delete an order' },
  }
  const { result } = await shop({ operations, config: { writes: 'deny' } })
  const code = `[(await catalog.search('list orders', { limit: 1 })).hits[0].op, (await catalog.describe('GET /orders')).summary,
    (await catalog.operations('shop')).map(({ op }) => op)]`
  expect(await result(code)).toEqual(['GET /orders', 'List orders', ['GET /orders']])
})

test('what is displayed goes to the view, and costs the answer one line', async () => {
  const { gateway, failure } = await shop()
  const code = `const rows = Array.from({ length: 5000 }, (_, n) => ({ n, square: n * n }))
    display.chart(rows, { type: 'line', x: 'n', y: 'square' }); return 'drawn'`
  const { answer, view } = await gateway.run({ code })
  expect(answer).toEqual({ status: 'ok', result: 'drawn', logs: ['[displayed: line chart of 5000 rows]'] })
  expect(view.displays[0]).toMatchObject({ kind: 'chart', x: 'n', y: ['square'], rows: { length: 5000 } })
  expect((await failure('display.chart([{ n: 1 }], { x: "n", y: "m" })')).hint).toBe('The rows have: n')
})
