import { once } from 'node:events'
import http from 'node:http'
import { expect, test } from 'vitest'
import { loopbackPages } from '../../dist/src/pages/loopback.js'
import { createPages } from '../../dist/src/pages/pages.js'
import { FIRST, SECOND, serve, site, USERS } from '../support/mcp.ts'

const DELETE = 'await shop.delete("/things/1"); return "done"'

async function paused({ code = DELETE, config, user = 'local' } = {}) {
  const place = await site({ config })
  const server = await serve(place)
  const options = { caller: { user, scopes: [] }, reportPause: true, canAsk: true }
  const { pause } = await server.gateway.run({ code }, options)
  const resume = () => server.gateway.execute({ resume: pause.run }, options)
  return { ...place, ...server, place, pause, path: `/runs/${pause.run}`, resume }
}

/** Keeps its cookie and the last page's last CSRF token, and follows no redirect. */
function visitor() {
  const self = { cookie: '', csrf: '' }
  async function request(url, { headers, ...init } = {}) {
    const response = await fetch(url, { redirect: 'manual', headers: { cookie: self.cookie, ...headers }, ...init })
    const text = await response.text()
    self.cookie = response.headers.get('set-cookie')?.split(';')[0] ?? self.cookie
    self.csrf = [...text.matchAll(/name="csrf" value="(.*?)"/g)].at(-1)?.[1] ?? self.csrf
    return { status: response.status, headers: Object.fromEntries(response.headers), text }
  }
  const post = (url, fields, headers) =>
    request(url, { method: 'POST', headers, body: new URLSearchParams({ csrf: self.csrf, ...fields }) })
  async function signIn(origin, token, next = '/') {
    await request(`${origin}/sign-in`)
    return post(`${origin}/sign-in`, { token, next })
  }
  return Object.assign(self, { get: request, post, signIn })
}

test('only the page’s own form decides, and only once', async () => {
  const { origin, path, upstream, gateway, pause, resume } = await paused()
  const url = origin + path
  const person = visitor()
  const page = await person.get(`${url}?decision=approve`)
  expect(page.text).toContain(`${upstream.url}/things/1`)
  expect(page.headers).toMatchObject({
    'content-security-policy': expect.stringMatching(/default-src 'none'.*frame-ancestors 'none'; form-action 'self'/),
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-store',
  })
  const approve = { decision: 'approve' }
  const refused = [
    await person.post(url, { ...approve, csrf: '' }),
    await person.post(`${url}x`, approve),
    await person.post(url, approve, { 'sec-fetch-site': 'same-site' }),
    await person.post(url, approve, { origin: 'https://example.com' }),
    await person.post(url, { decision: 'yes' }),
    await person.post(url, { ...approve, padding: 'x'.repeat(100_000) }),
  ]
  expect(refused.map(({ status }) => status)).toEqual([403, 403, 403, 403, 400, 413])
  expect(await gateway.pauses.get('local', pause.run)).toBeDefined()
  expect((await person.post(url, approve)).text).toContain('Approved')
  expect((await person.post(url, { decision: 'decline' })).status).toBe(404)
  expect(await resume()).toMatchObject({ result: 'done' })
  expect(upstream.lines()).toEqual(['DELETE /things/1'])
})

test('text stays text, what is invisible is spelled out, and nothing is cut', async () => {
  const body = { markup: '<img src=x>', hidden: 'a\u202eb\u200b\u{e0041}', long: `${'x'.repeat(200_000)}the end` }
  const code = `await shop.post('/things', { body: { id: 2n ** 63n - 1n, ...${JSON.stringify(body)} } })`
  const { origin, path } = await paused({ code })
  const { text } = await visitor().get(origin + path)
  expect(text).not.toMatch(/<img|\u202e|\u200b/)
  expect(text).toContain('a<mark>U+202E</mark>b<mark>U+200B U+E0041</mark>')
  expect(text.split(body.long)).toHaveLength(3)
  expect(text).toContain('9223372036854775807')
})

test('requests made together are all shown, and the headers that they share once', async () => {
  const { origin, path } = await paused({
    code: 'await Promise.all([1, 2, 3].map((id) => shop.delete("/things/" + id, { headers: { "x-reason": "tidy" } })))',
  })
  const { text } = await visitor().get(origin + path)
  expect(text).toMatch(/these 3 requests.*things\/1.*things\/2.*things\/3/s)
  const [requests] = text.split('Promise.all')
  expect(requests.match(/x-reason/g)).toHaveLength(1)
})

test('a script’s question is answered on its page', async () => {
  const { origin, path, resume } = await paused({ code: 'return ask("Which?", { choices: ["a", "b"] })' })
  const person = visitor()
  expect((await person.get(origin)).text).toContain(path)
  await person.get(origin + path)
  expect((await person.post(origin + path, { choice: '2' })).status).toBe(400)
  await person.post(origin + path, { choice: '1' })
  expect(await resume()).toMatchObject({ result: 'b' })
})

test('on stdio there are only linked pages, under loopback names, until they are closed', async () => {
  const { gateway, pause } = await paused({ config: { http: { auth: USERS } } })
  const pages = loopbackPages(gateway)
  const url = await pages.urlFor(pause)
  expect(await (await fetch(url)).text()).toContain('DELETE')
  expect((await fetch(new URL('/accounts', url))).status).toBe(404)
  const [rebound] = await once(http.get(url, { headers: { host: 'example.com' } }), 'response')
  expect(rebound.resume().statusCode).toBe(403)
  await pages.close()
  await expect(fetch(url)).rejects.toThrow()
})

test('with http.auth a page is one user’s, on any replica', async () => {
  const http = { auth: USERS, publicUrl: 'https://keyhole.example.com/tools/' }
  const { origin, path, place, gateway, pause, resume } = await paused({ config: { http }, user: 'first' })
  expect(await createPages(gateway, http.publicUrl).urlFor(pause)).toBe(`https://keyhole.example.com/tools${path}`)
  const replica = await serve(place)
  const [owner, other] = [visitor(), visitor()]
  const stranger = await owner.get(origin + path, { headers: { authorization: `Bearer ${FIRST}` } })
  expect([stranger.status, stranger.text.includes('DELETE')]).toEqual([401, false])
  expect(stranger.headers['set-cookie']).toMatch(/^__Host-keyhole=.*HttpOnly; SameSite=Lax; Secure$/)
  expect((await owner.signIn(origin, 'a guess')).text).toContain('not known')
  const anonymous = owner.cookie
  expect((await owner.signIn(origin, FIRST, path)).headers.location).toBe(`/tools${path}`)
  expect(owner.cookie).not.toBe(anonymous)
  expect((await other.signIn(origin, SECOND, '//example.com')).headers.location).toBe('/tools/')
  expect((await other.get(origin + path)).status).toBe(404)
  expect((await other.get(origin)).text).not.toContain(path)
  expect((await owner.get(`${origin}/tools${path}`)).text).toContain('DELETE')
  expect((await other.post(origin + path, { decision: 'approve', csrf: owner.csrf })).status).toBe(403)
  expect((await owner.post(replica.origin + path, { decision: 'decline' })).text).toContain('Declined')
  expect((await resume()).error.code).toBe('declined')
})

test('a session ends on signing out, and when its token is withdrawn', async () => {
  const place = await site({ config: { http: { auth: USERS } } })
  const { origin, gateway } = await serve(place)
  const [leaver, holder] = [visitor(), visitor()]
  await leaver.signIn(origin, FIRST)
  await leaver.get(origin)
  await leaver.post(`${origin}/sign-out`)
  expect((await leaver.get(origin)).status).toBe(401)
  await holder.signIn(origin, SECOND)
  expect((await holder.get(origin)).status).toBe(200)
  await gateway.reload({ ...gateway.config, http: { auth: { tokens: gateway.config.http.auth.tokens.slice(0, 1) } } })
  expect((await holder.get(origin)).status).toBe(401)
})
