import { SignJWT } from 'jose'
import { expect, test, vi } from 'vitest'
import { openBrowser, screenshot } from '../support/browser.ts'
import { connect, FIRST, serve, site, USERS } from '../support/mcp.ts'
import { signInOnPage, startProvider } from '../support/oidc.ts'
import { freePort, startRedis } from '../support/redis.ts'

// Each test starts a browser and several processes.
vi.setConfig({ testTimeout: 180_000 })

const WHO = 'return (await shop.get("/things")).owner'
const heading = (page, name) => page.getByRole('heading', { name }).waitFor()

/** An API that accepts only live tokens of a real provider, and says whose they are. */
async function shop(client, config) {
  const grant_types = ['authorization_code', 'refresh_token']
  const { provider, authorizationUrl, tokenUrl } = await startProvider({
    clients: [{ client_id: 'app', grant_types, ...client }],
    rotateRefreshToken: true,
  })
  const grants = []
  provider.on('grant.success', (context) => grants.push(context.oidc.params.grant_type))
  const tokenOf = ({ headers }) => provider.AccessToken.find(headers.authorization.replace('Bearer ', ''))
  const credentials = { clientId: 'app', clientSecret: client.client_secret, scopes: ['openid', 'offline_access'] }
  const place = await site({
    api: { auth: { type: 'authorizationCode', authorizationUrl, tokenUrl, ...credentials } },
    async reply(request) {
      const token = await tokenOf(request)
      return token ? { json: { owner: token.accountId } } : { status: 401, json: {} }
    },
    config,
  })
  return { ...place, grants, expireToken: async () => (await tokenOf(place.upstream.requests.at(-1))).destroy() }
}

const NATIVE = {
  application_type: 'native',
  token_endpoint_auth_method: 'none',
  redirect_uris: ['http://127.0.0.1/accounts/shop/callback'],
}

test('on stdio the first call sends the person to sign in, and the account survives a restart', async () => {
  const place = await shop(NATIVE)
  const agent = await connect(place)
  const page = await (await openBrowser()).newPage()

  const refused = await agent.execute(WHO)
  await page.goto(refused.error.url)
  await page.getByRole('button', { name: 'Deny' }).click()
  await heading(page, 'Not signed in')
  expect((await agent.resume(refused.run)).status).toBe('error')

  const { run, error } = await agent.execute(WHO)
  expect(error.code).toBe('auth_required')
  await page.goto(error.url)
  await signInOnPage(page, 'owner')
  await heading(page, 'Connected to shop')
  expect(await agent.resume(run)).toMatchObject({ result: 'owner' })

  await agent.client.close()
  await place.expireToken()
  expect(await (await connect(place)).execute(WHO)).toMatchObject({ result: 'owner' })
  expect(place.grants).toEqual(['authorization_code', 'refresh_token'])
})

test.each(['2026', '2025'])('a %s client with URL elicitation gets its result in the same call', async (era) => {
  const page = await (await openBrowser()).newPage()
  async function elicit({ url }) {
    await page.goto(url)
    void signInOnPage(page, 'owner')
    return { action: 'accept' }
  }
  const agent = await connect(await shop(NATIVE), { era, elicit, modes: { url: {} } })
  expect(await agent.execute(WHO)).toMatchObject({ result: 'owner' })
  await heading(page, 'Connected to shop')
})

test('over HTTP only the caller can connect their account, and replicas on Redis share it', async () => {
  const [port, redis] = [await freePort(), await startRedis()]
  const publicUrl = `http://127.0.0.1:${port}`
  const { issuer, privateKey } = await startProvider({
    clients: [{ client_id: 'keyhole', client_secret: 'page-secret', redirect_uris: [`${publicUrl}/sign-in/callback`] }],
  })
  const place = await shop(
    { client_secret: 'api-secret', redirect_uris: [`${publicUrl}/accounts/shop/callback`] },
    {
      http: { publicUrl, auth: { issuer, clientId: 'keyhole', clientSecret: 'page-secret' } },
      store: redis.url,
      secret: 'the secret of the replicas',
    },
  )
  const servers = [await serve(place, port), await serve(place)]
  const token = await new SignJWT({ iss: issuer, aud: `${publicUrl}/mcp`, sub: 'caller' })
    .setProtectedHeader({ alg: 'RS256', kid: 'test' })
    .setExpirationTime('10m')
    .sign(privateKey)
  const agents = await Promise.all(servers.map((server) => connect(server, { token })))
  const { run, error } = await agents[1].execute(WHO)

  const browser = await openBrowser()
  const [page, stranger] = [await browser.newPage({ viewport: { width: 375, height: 600 } }), await browser.newPage()]
  await stranger.goto(error.url)
  await signInOnPage(stranger, 'stranger')
  await heading(stranger, 'Nothing to decide here')

  const toProvider = page.waitForRequest(/client_id=app/)
  await page.goto(error.url)
  await signInOnPage(page, 'caller')
  await stranger.goto((await toProvider).url())
  await signInOnPage(stranger, 'account of the stranger')
  await stranger.getByText('started by someone else').waitFor()
  await signInOnPage(page, 'account of the caller')
  await heading(page, 'Connected to shop')
  const owner = { result: 'account of the caller' }
  expect(await agents[1].resume(run)).toMatchObject(owner)

  await place.expireToken()
  const everyone = () => Promise.all([...agents, ...agents].map((agent) => agent.execute(WHO)))
  expect(await everyone()).toMatchObject(Array(4).fill(owner))
  expect(place.grants).toEqual(['authorization_code', 'refresh_token'])
  await redis.stop()
  expect(await everyone()).toMatchObject(Array(4).fill(owner))
  await redis.start()

  await agents[0].execute('await shop.delete("/things/1")')
  await page.goto(`${publicUrl}/accounts`)
  await screenshot(page, 'home')
  await page.getByRole('button', { name: 'Disconnect' }).click()
  await page.getByText('Not connected').waitFor()
  await vi.waitFor(async () => expect((await agents[1].execute(WHO)).error?.code).toBe('auth_required'), 20_000)
  await page.getByRole('link', { name: 'Connect' }).click()
  await heading(page, 'Connected to shop')
  await page.getByRole('button', { name: 'Sign out' }).click()
  await page.getByRole('link', { name: 'Continue with' }).click()
  await signInOnPage(page, 'caller')
  await heading(page, 'Waiting for you')
})

test('the holder of a static token goes from entering it straight on to the provider', async () => {
  const { issuer } = await startProvider()
  const place = await shop(NATIVE, { http: { auth: { ...USERS, issuer, clientId: 'unused' } } })
  const agent = await connect(await serve(place), { token: FIRST })
  const { run, error } = await agent.execute(WHO)
  const page = await (await openBrowser()).newPage({ viewport: { width: 375, height: 600 }, colorScheme: 'dark' })
  await page.goto(error.url)
  await screenshot(page, 'sign-in')
  await page.getByLabel('access token').fill(FIRST)
  await page.keyboard.press('Enter')
  await signInOnPage(page, 'owner')
  await heading(page, 'Connected to shop')
  expect(await agent.resume(run)).toMatchObject({ result: 'owner' })
})
