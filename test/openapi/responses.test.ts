import { once } from 'node:events'
import zlib from 'node:zlib'
import { expect, onTestFinished, test, vi } from 'vitest'
import { shop } from '../support/gateway.ts'
import { upstream } from '../support/scene.ts'
import { createDeferred } from '../support/time.ts'

const operations = { 'GET /{name}': {}, 'POST /{name}': {}, 'PUT /{name}': {} }
const typed = (type, body, headers = {}) => ({ headers: { 'content-type': type, ...headers }, body })
const packed = (coding, body) => typed('application/json', body, { 'content-encoding': coding })
const neverEnding = (type, start) => (_request, response) =>
  void response.writeHead(200, { 'content-type': type }).write(start)

/** Answers `/NAME` with `replies.NAME`: an answer, a function that gives one, or a list of them in turn. */
function byName(replies) {
  return (request, response) => {
    const own = replies[request.url.slice(1).split('?')[0]]
    const reply = Array.isArray(own) ? (own.length > 1 ? own.shift() : own[0]) : own
    return typeof reply === 'function' ? reply(request, response) : reply
  }
}

/** Reads each of `{ NAME: [reply, expected] }` for at most `seconds`. */
async function expectResults(cases, seconds) {
  const api = await shop({
    operations,
    reply: byName(Object.fromEntries(Object.entries(cases).map(([name, [reply]]) => [name, reply]))),
  })
  const names = Object.keys(cases)
  const results = await api.result(
    `Promise.all(${JSON.stringify(names)}.map((name) => shop.get('/' + name, { seconds: ${seconds} })))`,
  )
  for (const [at, name] of names.entries()) expect.soft(results[at], name).toEqual(cases[name][1])
}

test('a response arrives in the form that its type calls for', async () => {
  const cases = {
    brotli: [packed('br', zlib.brotliCompressSync('[1]')), [1]],
    deflate: [packed('deflate', zlib.deflateSync('[2]')), [2]],
    rawDeflate: [packed('deflate', zlib.deflateRawSync('[3]')), [3]],
    windows: [typed('text/plain; charset=windows-1252', Buffer.from([0x80, 0xe9])), '€é'],
    japanese: [typed('text/csv; charset=Shift_JIS', Buffer.from([0x82, 0xa0])), 'あ'],
    utf16: [typed('application/json', Buffer.from('\ufeff{"a":"é"}', 'utf16le')), { a: 'é' }],
    xml: [typed('application/atom+xml', '<a/>'), '<a/>'],
    declared: [
      typed('application/xml', Buffer.from('<?xml encoding="Shift_JIS"?>\x82\xa0', 'latin1')),
      '<?xml encoding="Shift_JIS"?>あ',
    ],
    broken: [typed('application/json', '{"a":'), '{"a":'],
    untyped: [{ body: '{"a":1}' }, { a: 1 }],
    blank: [typed('application/json', ''), null],
    big: [
      typed('application/json', '[-9007199254740993, "a:12345678901234567890,"]'),
      ['-9007199254740993', 'a:12345678901234567890,'],
    ],
    lines: [typed('application/x-ndjson', '{"a":1}\r\n\nnot json\n[2]'), [{ a: 1 }, 'not json', [2]]],
    sequence: [typed('application/json-seq', '\x1e{\n"a":1}\n\x1e2\n'), [{ a: 1 }, 2]],
    watched: [typed('application/json', '{"a":1}\n{"a":2}\n'), [{ a: 1 }, { a: 2 }]],
    events: [
      typed('text/event-stream', ': hi\n\nevent: add\nid: 1\ndata: {"a":\ndata: 1}\n\ndata: [DONE]\n\n'),
      [{ event: 'add', id: '1', data: { a: 1 } }, { data: '[DONE]' }],
    ],
  }
  await expectResults(cases, 600)
})

test('a response that never ends gives what arrived within `seconds`', async () => {
  const cases = {
    openEvents: [neverEnding('text/event-stream', 'data: 1\n\ndata: 2'), [{ data: 1 }]],
    openWatch: [neverEnding('application/json', '{"a":1}\n{"a"'), [{ a: 1 }]],
    openLog: [neverEnding('text/plain', 'so far'), 'so far'],
  }
  await expectResults(cases, 0.3)
})

test('only what is safe to repeat is repeated', async () => {
  const drop = (_request, response) => void response.destroy()
  const limited = { status: 429, headers: { 'retry-after': '0.05' }, json: {} }
  const replies = {
    flaky: [{ status: 503, json: {} }, drop, { json: 'read' }],
    limited: [limited, { json: 'written' }],
    wall: limited,
    tomorrow: { status: 429, headers: { 'retry-after': '86400' }, json: {} },
    busy: { status: 503, headers: { 'retry-after': '0' }, json: {} },
    dropped: drop,
    huge: typed('text/plain', 'x'.repeat(2 ** 20 + 1)),
  }
  const api = await shop({
    operations,
    reply: byName(replies),
    config: { limits: { responseMb: 1 } },
  })
  const outcomes = await api.result(`const told = (call) => call.catch((error) => error.status ?? error.code)
    const first = await Promise.all([shop.get('/flaky'), shop.post('/limited'), shop.get('/tomorrow'), shop.put('/busy'),
      shop.put('/dropped'), shop.get('/huge')].map(told))
    return [...first, await told(shop.get('/wall'))]`)
  expect(outcomes).toEqual(['read', 'written', 429, 503, 'network_error', 'limit_exceeded', 429])
  const tries = Object.keys(replies).map((name) => api.requests.filter(({ url }) => url === `/${name}`).length)
  expect(tries).toEqual([3, 2, 6, 1, 1, 1, 1])
})

test('a write that is not answered in time fails, and is not repeated', async () => {
  // The time limit passes only once the request has arrived, however long that takes.
  const reply = () => void vi.advanceTimersByTime(30_000)
  const api = await shop({ operations, reply, config: { limits: { requestSeconds: 30 } } })
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true })
  onTestFinished(() => vi.useRealTimers())
  expect(await api.result('shop.post("/silent").catch((error) => error.code)')).toBe('network_error')
  expect(api.lines()).toEqual(['POST /silent'])
})

test('a rate limit holds back every run', async () => {
  const arrival = createDeferred()
  const reply = (_request, response) =>
    api.requests.length > 1 ? { json: performance.now() } : arrival.resolve(response.socket)
  const api = await shop({ operations, reply })
  const first = api.result('shop.get("/first")')
  const socket = await arrival.promise
  const refusedAt = performance.now()
  // Written to the socket, so that it is the gateway that closes the connection, once it has read the refusal.
  socket.write('HTTP/1.1 429 Too Many Requests\r\nretry-after: 1\r\nconnection: close\r\ncontent-length: 0\r\n\r\n')
  await once(socket, 'close')
  const arrivals = await Promise.all([first, api.result('shop.get("/second")')])
  expect(Math.min(...arrivals) - refusedAt).toBeGreaterThan(990)
})

test('a write that never left is not reported', async () => {
  const gone = await upstream()
  const closed = await shop({ operations, api: { baseUrl: gone.url.replace('http:', 'https:') } })
  const answer = await closed.gateway.execute({ code: 'shop.post("/x")' })
  expect([answer.error.code, answer.writes, gone.requests]).toEqual(['network_error', undefined, []])
})

test('a 304 may state a length, and a Location may hold raw UTF-8', async () => {
  const reply = ({ url }) =>
    url === '/moved'
      ? { status: 302, headers: { location: Buffer.from('/café').toString('latin1') } }
      : { status: 304, headers: { 'content-length': '12' } }
  const api = await shop({ operations, reply })
  expect(await api.result('(await shop.request({ path: "/moved" })).status')).toBe(304)
  expect(api.lines()).toEqual(['GET /moved', 'GET /caf%C3%A9'])
})

test('reads follow redirects, under the rules and without giving credentials away', async () => {
  const secret = 'a-made-up-key-123'
  const other = await upstream(({ url }) => (url.startsWith('/back') ? to(`${api.url}/admin`) : { json: 'far' }))
  const to = (location, status = 302) => ({ status, headers: { location } })
  const replies = {
    moved: ({ url }) => to(url.replace('moved', 'here')),
    here: { json: 'here' },
    away: ({ url }) => to(`${other.url}${url}`, 307),
    sneaky: to('/%61dmin'),
    round: to(`${other.url}/back`),
    loop: to('/loop'),
    file: to('file:///nothing'),
  }
  const settings = {
    auth: { type: 'apiKey', in: 'query', name: 'key', value: secret },
    headers: { 'X-Team': 'blue' },
    rules: [{ match: 'GET /admin', action: 'deny' }],
  }
  const api = await shop({ operations, reply: byName(replies), api: settings })
  expect(await api.result('shop.get("/moved")')).toBe('here')
  expect(api.lines()).toEqual([`GET /moved?key=${secret}`, `GET /here?key=${secret}`])
  expect(await api.result('shop.get("/away", { cookies: { c: "mine" }, headers: { Range: "bytes=0-9" } })')).toBe('far')
  expect(other.requests[0].headers.range).toBe('bytes=0-9')
  expect(JSON.stringify(other.requests)).not.toMatch(/made-up|blue|mine/)
  for (const [name, code] of [
    ['sneaky', 'denied'],
    ['round', 'denied'],
    ['loop', 'network_error'],
    ['file', 'network_error'],
  ]) {
    expect.soft((await api.failure(`shop.get("/${name}")`)).code, name).toBe(code)
  }
  expect(api.lines().join()).not.toMatch(/dmin/)
  expect((await api.result('shop.request({ method: "POST", path: "/away" })')).status).toBe(307)
  expect(other.lines().join()).not.toMatch(/POST/)
})

test('a failure quotes the API wherever it said why, and a 403 that names a rate limit is waited out', async () => {
  const replies = {
    page: { status: 403, ...typed('text/html', '<html><style>p { a: b }</style><p>Your address is blocked</p>') },
    header: { status: 403, headers: { 'www-authenticate': 'Bearer error="insufficient_scope"' }, body: '' },
    bytes: { status: 400, ...typed('application/octet-stream', 'No such colour') },
    later: { status: 429, headers: { 'retry-after': '3600' }, json: {} },
    quota: [{ status: 403, json: { reason: 'userRateLimitExceeded' } }, { json: 'served' }],
  }
  const api = await shop({ operations, reply: byName(replies) })
  const said = await api.result(`Promise.all(${JSON.stringify(Object.keys(replies))}.map((name) =>
    shop.get('/' + name).catch((error) => error.message + error.hint)))`)
  const words = [/403: Your address is blocked/, /insufficient_scope/, /No such colour/, /3600/, /^served$/]
  expect(said).toEqual(words.map((pattern) => expect.stringMatching(pattern)))
})
