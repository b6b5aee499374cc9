import { describe, expect, test } from 'vitest'
import { findLimit } from '../../src/net/rate-limits.ts'
import { shop } from '../support/gateway.ts'
import { upstream } from '../support/scene.ts'

const giving = (type, schema = {}) => ({ responses: { 200: { description: 'ok', content: { [type]: { schema } } } } })
const JSON_OBJECT = giving('application/json', { type: 'object' })
const typed = (type, body, headers = {}) => ({ headers: { 'content-type': type, ...headers }, body })
const html = (body) => typed('text/html; charset=utf-8', `<!doctype html>${body}`)
const to = (location, status = 302) => ({ status, headers: { location } })
const SIGN_IN = html('<title>Sign in | Shop</title><form><input type="password"></form>')
const ARTICLE = `<title>News</title><p>${'Words. '.repeat(200)}</p>`

/** Calls `/things` once. It answers with `first`, and every other path with `rest`. */
async function call({ method = 'GET', path = '/things', operation = JSON_OBJECT, first, rest, code, api }) {
  const reply = ({ url }) => (url.split('?')[0] === path ? first : rest)
  const { gateway } = await shop({ operations: { [`${method} ${path}`]: operation }, reply, api })
  return gateway.execute({ code: code ?? `shop.${method.toLowerCase()}('${path}')` })
}

describe('a read', () => {
  test.each([
    ['a redirect to a sign-in page', { first: to('/login?next=%2Fthings'), rest: html('<div id="app">') }],
    ['a redirect to a sign-in that answers JSON', { first: to('/users/sign_in'), rest: { json: { form: {} } } }],
    ['a redirect to a sign-in page at any address', { first: to('/gate'), rest: SIGN_IN }],
    [
      'a redirect to a sign-in, where HTML is declared',
      { operation: giving('text/html'), first: to('/login'), rest: SIGN_IN },
    ],
    ['a sign-in page', { first: SIGN_IN }],
    ['a sign-in page, where nothing is declared', { operation: {}, first: SIGN_IN }],
    ['a sign-in page, where CSV is declared', { operation: giving('text/csv'), first: SIGN_IN }],
    ['a sign-in page labelled JSON', { first: typed('application/json', SIGN_IN.body) }],
    ['a page that forwards to a sign-in', { first: html('<meta http-equiv="refresh" content="0; url=/sso">') }],
    ['a sign-in page, through request', { first: SIGN_IN, code: 'shop.request({ path: "/things" })' }],
  ])('fails on %s', async (_name, scene) => {
    const { error } = await call(scene)
    expect(error).toMatchObject({ code: 'api_error', message: expect.stringMatching(/sign-in/) })
    expect(error.hint.match(/cannot sign in/g)).toHaveLength(1)
  })

  test('fails on a redirect to a sign-in on another origin', async () => {
    const provider = await upstream(() => html('<div id="app">'))
    const { error } = await call({ first: to(`${provider.url}/x?client_id=a&response_type=code&state=private`) })
    expect(error.message).toContain(`a sign-in at ${provider.url}/x:`)
  })

  test.each([
    ['HTML where JSON is declared', { first: html(ARTICLE) }, /HTML page where JSON/],
    ['a sign-in that the script caught', { first: SIGN_IN, code: 'shop.get("/things").catch(() => 0)' }, /sign-in/],
    ['a sign-in page where HTML is declared', { operation: giving('text/html'), first: SIGN_IN }, /sign-in/],
    ['text where JSON is described', { first: typed('text/plain', 'Back soon') }, /text\/plain where JSON/],
    ['JSON that is cut short', { first: typed('application/json', '{"items":[{"id":1},') }, /does not parse/],
    ['text labelled JSON', { first: typed('application/json', 'Back soon') }, /does not parse/],
  ])('is doubted for %s', async (_name, scene, hint) => {
    expect(await call(scene)).toMatchObject({ status: 'ok', hint: expect.stringMatching(hint) })
  })

  test.each([
    ['declared HTML', { operation: giving('text/html'), first: html(ARTICLE) }],
    ['a page with a sign-in box', { operation: {}, first: html(`${ARTICLE}<input type=password>`) }],
    [
      'HTML that the script asked for',
      { first: html(ARTICLE), code: 'shop.get("/things", { headers: { accept: "text/html" } })' },
    ],
    ['a download', { operation: {}, first: to('/sso/login.csv?from=/x'), rest: typed('text/csv', 'a,b') }],
    [
      'a downloaded JSON file',
      { operation: {}, first: to('/blob'), rest: typed('application/octet-stream', '{"a":1}') },
    ],
    ['JSON in a declared text', { operation: giving('text/plain'), first: typed('text/plain', '{"ok":false}') }],
    [
      'JSON in a declared file',
      { operation: giving('application/octet-stream'), first: typed('application/octet-stream', '[1]') },
    ],
    ['text that opens with a bracket', { operation: {}, first: typed('text/plain', '[INFO] started [ok]') }],
    ['JSON with white space around it', { first: typed('application/json', '\n {"a":1}\r\n') }],
    ['JSON after a byte order mark', { first: typed('application/json', '\ufeff{"a":1}') }],
    ['JSON that is only a number', { first: typed('application/json', '-1') }],
    ['a redirect to data about sign-ins', { first: to('/auth/things'), rest: { json: { a: 1 } } }],
  ])('has no hint for %s', async (_name, scene) => {
    const { status, hint } = await call(scene)
    expect([status, hint]).toEqual(['ok', undefined])
  })
})

describe('JSON under a wrong label', () => {
  test.each([
    ['text/plain', '{"a":1}', 'String'],
    ['text/html', '[{"a":1}]', 'String'],
    ['text/plain', '42', 'String'],
    ['application/octet-stream', JSON.stringify({ a: 'x'.repeat(100_000) }), 'Uint8Array'],
  ])('keeps its type, and the hint names %s', async (label, body, type) => {
    const { result, hint } = await call({
      first: typed(label, body),
      code: '(await shop.get("/things")).constructor.name',
    })
    expect([result, hint]).toEqual([type, expect.stringMatching(`JSON labelled ${label}.*JSON.parse`)])
  })

  test.each(['text/plain', 'application/octet-stream'])('is parsed by paginate from %s', async (label) => {
    const first = typed(label, '\ufeff[{"id":12345678901234567890}]')
    const { result, hint } = await call({ first, code: 'shop.paginate("/things", { max: 1 })' })
    expect([result, hint]).toEqual([[{ id: '12345678901234567890' }], undefined])
  })
})

describe('a write', () => {
  const filler = Array(20_000).fill({ ok: false, text: '"ok":false}' })

  test.each([
    ['a 302 to a sign-in', to('/login')],
    ['a 302 to a sign-in below its own path', to('/things/login')],
    ['a 303 to single sign-on', to('https://idp.example/start?SAMLRequest=x', 303)],
    ['a 303 to a proxy that leads back', to('/oauth2/start?rd=%2Fthings', 303)],
    ['a sign-in page', SIGN_IN],
    ['a 301', to('/things/', 301)],
    ['a 307', to('/v2/things', 307)],
    ['a 308', to('/v2/things', 308)],
    ['a 409', { status: 409, json: {} }],
    ['ok: false at the end of a large body', { json: { filler, ok: false } }],
    ['success: false under a wrong label', typed('text/html', '{ "success" : false }')],
  ])('fails on %s', async (_name, first) => {
    const { error, writes } = await call({ method: 'POST', first })
    expect([error.code, writes]).toMatchObject(['api_error', [{ status: first.status ?? 200, failed: true }]])
    expect(error.hint ?? '').not.toMatch(/those that succeeded/)
  })

  test.each([
    ['a 303 to what it made', { first: to('/things/7', 303) }, /redirected/],
    ['a 303 to a thing named login', { first: to('/things/login', 303) }, /redirected/],
    ['a 302 to an item among OAuth settings', { first: to('/oauth/applications/7') }, /redirected/],
    ['a sign-out that leads to the sign-in', { path: '/logout', first: to('/login') }, /redirected/],
    ['a 302 that only adds a slash', { first: to('/things/') }, /may not have taken effect/],
    ['another HTML page', { first: html(ARTICLE) }, /may not have taken effect/],
    ['a 308 that asks for the next part', { first: { status: 308, headers: { range: 'bytes=0-9' } } }, /^$/],
    ['a word labelled HTML', { first: typed('text/html', 'OK') }, /^$/],
    ['ok: false deep in a large body', { first: { json: { filler, ok: true } } }, /^$/],
  ])('succeeds on %s', async (_name, scene, expected) => {
    const code = `await shop.post('${scene.path ?? '/things'}'); return 1`
    const { status, writes, hint = '' } = await call({ method: 'POST', code, ...scene })
    expect([status, writes[0].failed, hint]).toEqual(['ok', undefined, expect.stringMatching(expected)])
  })

  test('fails on a sign-in page where plain text is declared', async () => {
    const { writes } = await call({ method: 'POST', operation: giving('text/plain'), first: SIGN_IN })
    expect(writes).toMatchObject([{ status: 200, failed: true }])
  })

  test.each([to('/login'), to('/v2/things', 307), { status: 200, json: { ok: false } }])(
    'shows its $status to request, and is still listed as failed',
    async (first) => {
      const code = '(await shop.request({ method: "POST", path: "/things" })).status'
      const answer = await call({ method: 'POST', first, code })
      expect(answer).toMatchObject({
        result: first.status,
        writes: [{ failed: true }],
        hint: expect.stringMatching(/did not/),
      })
    },
  )
})

describe('a 403', () => {
  test.each([
    ['rate', { message: 'You have exceeded a secondary rate limit.' }],
    ['rate', { error: 'rate_limit' }],
    ['rate', { code: 'TooManyRequests' }],
    ['rate', { message: 'Access denied: request was throttled' }],
    ['rate', { status: 'PERMISSION_DENIED', message: 'Quota exceeded for Queries per minute' }],
    ['quota', { reason: 'dailyLimitExceeded' }],
    ['quota', { reason: 'rateLimitExceeded', message: 'Quota exceeded for Queries per day' }],
    ['quota', { reason: 'storageQuotaExceeded' }],
    [undefined, { message: 'You do not have permission to change rate limits' }],
    [undefined, { message: 'Only admins can list throttled clients' }],
    [undefined, { message: 'Missing scope rate_limits:read', rateLimited: false }],
    [undefined, { message: 'Forbidden', docs: 'https://shop.example/rate-limit-exceeded' }],
    [undefined, { message: 'Member limit reached' }],
  ])('is read as %s from %j', (limit, json) => {
    expect(findLimit({ status: 403, headers: {}, body: Buffer.from(JSON.stringify(json)) })).toBe(limit)
  })

  test('that names a rate limit is waited out, and called one when it lasts', async () => {
    const limited = { status: 403, json: { message: 'Rate limit exceeded' } }
    const replies = [limited, { json: 'served' }, { ...limited, headers: { 'x-ratelimit-reset': '3600' } }]
    const api = await shop({ reply: () => replies.shift() })
    expect(await api.result('shop.get("/things")')).toBe('served')
    expect((await api.failure('shop.get("/things")')).hint).toMatch(/rate limit/)
  })

  test('that names a quota is not repeated', async () => {
    const api = await shop({ reply: () => ({ status: 403, json: { message: 'Monthly quota exceeded' } }) })
    expect([(await api.failure('shop.get("/things")')).hint, api.requests.length]).toEqual([
      expect.stringMatching(/quota/),
      1,
    ])
  })
})

describe('masking', () => {
  const key = 'a-made-up-key'
  const api = { auth: { type: 'apiKey', in: 'query', name: 'key', value: key } }
  const echoed = { headers: { 'x-key': key }, json: { a: 1 } }
  const link = `/things?page=2&key=${key}`

  test.each([
    ['a value that the result does not show', true, { json: [{ a: key }] }, '(await shop.get("/things")).length'],
    ['a link in an item', true, { json: [{ url: link }] }, '(await shop.get("/things")).length'],
    [
      'a header that the script reads',
      true,
      echoed,
      '(await shop.request({ path: "/things" })).headers["x-key"].length',
    ],
    ['a header that the script does not read', false, echoed, '(await shop.request({ path: "/things" })).status'],
    [
      'a next link',
      false,
      { json: { next_page_url: link, _links: { next: { href: link } } } },
      'await shop.get("/things"); 1',
    ],
    ['nothing, though the data says so', false, { json: '[masked]' }, 'shop.get("/things")'],
  ])('of %s is mentioned: %s', async (_name, isMentioned, first, code) => {
    const { status, hint = '' } = await call({ first, code, api })
    expect([status, /masked/.test(hint)]).toEqual(['ok', isMentioned])
  })

  test('is mentioned after many other warnings, and beside a result that is cut', async () => {
    const paths = Array.from({ length: 8 }, (_, at) => `/things${at}`)
    const { gateway } = await shop({
      operations: Object.fromEntries([...paths, '/last'].map((path) => [`GET ${path}`, JSON_OBJECT])),
      reply: ({ url }) => (url.startsWith('/last') ? { json: key } : typed('text/plain', '{}')),
      api,
      config: { limits: { resultTokens: 1000 } },
    })
    const code = `for (const path of ${JSON.stringify([...paths, '/last'])}) await shop.get(path); return 'word '.repeat(9000)`
    const { hint, truncated } = await gateway.execute({ code })
    expect([hint.match(/labelled/g).length, truncated.id]).toEqual([5, expect.any(String)])
    expect(hint).toMatch(/masked.*may be wrong\.$/)
  })
})
