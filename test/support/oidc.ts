import { generateKeyPairSync, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import Provider from 'oidc-provider'
import { onTestFinished } from 'vitest'

const LOGIN_FORM = `<!doctype html><title>Provider</title><form method="post">
<label>Name <input name="login"></label><button>Allow</button><button name="deny" value="1">Deny</button></form>`
const LIFETIMES = { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, RefreshToken: 600, Session: 600 }

/**
 * A real `oidc-provider` on loopback. `configuration` is the provider's own; its `features` and `ttl` add to ours.
 * Anyone may sign in under any name, which becomes their `sub`, and grants all that was asked for.
 */
export async function startProvider(configuration = {}) {
  const server = http.createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const issuer = `http://127.0.0.1:${server.address().port}`
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
  const provider = new Provider(issuer, {
    jwks: { keys: [{ ...privateKey.export({ format: 'jwk' }), kid: 'test', use: 'sig' }] },
    // Browsers share cookies between ports, so two providers need different names.
    cookies: { keys: [randomUUID()], names: { session: `session${server.address().port}` } },
    findAccount: (_context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    renderError: (context, out) => Object.assign(context, { type: 'text', body: JSON.stringify(out) }),
    ...configuration,
    // The built-in forms load fonts from the internet.
    features: { devInteractions: { enabled: false }, ...configuration.features },
    ttl: { ...LIFETIMES, ...configuration.ttl },
  })
  const serve = provider.callback()
  server.on('request', (request, response) => {
    if (!request.url.startsWith('/interaction/')) serve(request, response)
    else interact(provider, request, response).catch((error) => response.writeHead(500).end(String(error)))
  })
  return { issuer, provider, privateKey, authorizationUrl: `${issuer}/auth`, tokenUrl: `${issuer}/token` }
}

async function interact(provider, request, response) {
  const { prompt, params, session, grantId } = await provider.interactionDetails(request, response)
  const finish = (result) => provider.interactionFinished(request, response, result)
  if (prompt.name === 'login') {
    if (request.method === 'GET') return response.writeHead(200, { 'content-type': 'text/html' }).end(LOGIN_FORM)
    const form = new URLSearchParams(await text(request))
    return finish(form.has('deny') ? { error: 'access_denied' } : { login: { accountId: form.get('login') } })
  }
  const grant = grantId
    ? await provider.Grant.find(grantId)
    : new provider.Grant({ accountId: session.accountId, clientId: params.client_id })
  const { missingOIDCScope = [], missingResourceScopes = {} } = prompt.details
  if (missingOIDCScope.length > 0) grant.addOIDCScope(missingOIDCScope)
  for (const [resource, scopes] of Object.entries(missingResourceScopes)) grant.addResourceScope(resource, scopes)
  return finish({ consent: { grantId: await grant.save() } })
}

/** Fills in the provider's form on a Playwright page. */
export async function signInOnPage(page, user) {
  await page.getByLabel('Name').fill(user)
  await page.getByRole('button', { name: 'Allow' }).click()
}

/** Signs in at an authorization URL without a browser. Gives the URL that the provider sends the browser back to. */
export async function signInWithoutBrowser(authorizationUrl, user) {
  const cookies = new Map()
  let url = new URL(authorizationUrl)
  const { origin } = url
  for (let form = {}, hops = 0; url.origin === origin; hops++) {
    const cookie = [...cookies.values()].join('; ')
    const response = await fetch(url, { redirect: 'manual', headers: { cookie }, ...form })
    for (const line of response.headers.getSetCookie()) cookies.set(line.split('=')[0], line.split(';')[0])
    if (response.status >= 400 || hops > 10) throw new Error(`The provider said: ${await response.text()}`)
    const location = response.headers.get('location')
    form = location ? {} : { method: 'POST', body: new URLSearchParams({ login: user }) }
    url = new URL(location ?? url, url)
  }
  return url
}
