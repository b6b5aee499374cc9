import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { connect, site } from '../support/mcp.ts'
import { freePort } from '../support/redis.ts'
import { BIN, keyhole, SYSTEM_NODE, upstream } from '../support/scene.ts'

/** An API whose provider answers every sign-in at once, with `outcome`. */
async function shop(outcome = 'code=c', config = {}, reply = undefined) {
  const provider = await upstream(({ method, query }) =>
    method === 'POST'
      ? { json: { access_token: 'the-access-token' } }
      : { status: 302, headers: { location: `${query.get('redirect_uri')}?${outcome}&state=${query.get('state')}` } },
  )
  const urls = { authorizationUrl: `${provider.url}/auth`, tokenUrl: `${provider.url}/token` }
  const place = await site({ api: { auth: { type: 'authorizationCode', clientId: 'app', ...urls } }, config, reply })
  return { ...place, run: (...args) => keyhole(place.files, [...args, '--config', place.file]) }
}

async function login({ file, files }) {
  const child = spawn(SYSTEM_NODE, [BIN, 'login', 'shop', '--config', file], { env: files.env })
  onTestFinished(() => void child.kill())
  const ending = Promise.all([once(child, 'exit'), text(child.stderr)])
  let stdout = ''
  child.stdout.on('data', (chunk) => (stdout += chunk))
  const page = await fetch(await vi.waitFor(() => /^http\S+$/m.exec(stdout)[0], 30_000))
  const [[status], stderr] = await ending
  return { status, stdout, stderr, page: await page.text(), landed: page.url }
}

test('login connects the account for later commands, and logout disconnects it', async () => {
  const place = await shop()
  expect(await login(place)).toMatchObject({ status: 0, page: expect.stringContaining('Connected to shop') })
  expect(await place.run('run', '-e', 'shop.get("/things")')).toMatchObject({ status: 0 })
  expect(place.upstream.requests[0].headers.authorization).toBe('Bearer the-access-token')
  expect((await place.run('logout', 'shop')).stdout).toBe('Disconnected from shop.\n')
  expect((await place.run('logout', 'shop')).stdout).toBe('You were not connected to shop.\n')
})

test('a refused sign-in fails, and an unknown API is wrong usage', async () => {
  const place = await shop('error=access_denied')
  expect(await login(place)).toMatchObject({ status: 1, stderr: expect.stringContaining('access_denied') })
  expect(await place.run('login', 'shopp')).toMatchObject({ status: 2, stderr: expect.stringContaining('to: shop') })
})

test('a fixed port is shared with the gateway that holds it', async () => {
  const publicUrl = `http://127.0.0.1:${await freePort()}`
  const place = await shop('code=c', { http: { publicUrl } })
  const agent = await connect(place)
  const { error } = await agent.execute('shop.get("/things")')
  expect(error).toMatchObject({ code: 'auth_required', url: expect.stringContaining(publicUrl) })
  const { status, landed } = await login(place)
  expect([status, landed.split('?')[0]]).toEqual([0, `${publicUrl}/accounts/shop/callback`])
  expect(await agent.execute('shop.get("/things")')).toMatchObject({ status: 'ok' })
})

test('a fixed port that another program holds is named', async () => {
  const { url } = await upstream()
  const { status, stderr } = await (await shop('code=c', { http: { publicUrl: url } })).run('login', 'shop')
  expect([status, stderr]).toEqual([1, expect.stringContaining(`${url} (http.publicUrl)`)])
})

test.each([
  ['read', 'shop.get("/things")', undefined],
  ['write', 'shop.delete("/things/1")', [{ status: 200 }]],
])('a %s that finds its sign-in revoked pauses, and goes on after a new one', async (_, code, writes) => {
  const place = await shop('code=c', { writes: 'allow' }, () => ({
    status: place.upstream.requests.length === 1 ? 401 : 200,
    json: 'answered',
  }))
  const agent = await connect(place)
  let answer = await agent.execute(code)
  for (const _ of ['at first', 'after the 401']) {
    expect(answer).toMatchObject({ error: { code: 'auth_required', url: expect.any(String) }, run: expect.any(String) })
    await fetch(answer.error.url)
    answer = await agent.resume(answer.run)
  }
  expect(answer).toMatchObject({ result: 'answered', ...(writes && { writes }) })
})
