import { expect, test } from 'vitest'
import { serve, site } from '../support/mcp.ts'
import { signInWithoutBrowser, startProvider } from '../support/oidc.ts'
import { freePort } from '../support/redis.ts'

/** Signs in to the pages at a provider which, like Entra ID, gives `oid` only with the scope `profile`. */
async function signIn(userClaim, oid = 'object-1', clientSecret = 'made-up-secret') {
  const port = await freePort()
  const redirect_uris = [`http://127.0.0.1:${port}/sign-in/callback`]
  const { issuer } = await startProvider({
    clients: [{ client_id: 'pages', client_secret: 'made-up-secret', redirect_uris }],
    claims: { openid: ['sub'], profile: ['oid'] },
    conformIdTokenClaims: false,
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId, oid }) }),
  })
  const auth = { issuer, clientId: 'pages', clientSecret, userClaim }
  const { origin } = await serve(await site({ config: { http: { auth } } }), port)
  let cookie = ''
  async function visit(url) {
    const response = await fetch(url, { redirect: 'manual', headers: { cookie } })
    cookie = response.headers.get('set-cookie')?.split(';')[0] ?? cookie
    return response
  }
  const toProvider = (await visit(origin)).headers.get('location')
  const back = await visit(await signInWithoutBrowser(toProvider, 'subject-1'))
  return (back.status === 303 ? await visit(origin) : back).text()
}

test('the pages know a person by `userClaim`, and ask for the scope that it needs', async () => {
  expect(await signIn(['oid', 'sub'])).toContain('object-1')
})

test('an ID token without `userClaim` is refused, and the setting is named', async () => {
  expect(await signIn('uid')).toContain('no valid uid (http.auth.userClaim)')
})

test("nobody can sign in as the machine's own user", async () => {
  expect(await signIn('oid', 'local')).toContain('the user name local is reserved')
})

test('a wrong client secret is blamed on settings that `http.auth` has', async () => {
  expect(await signIn('sub', 'object-1', 'wrong')).toMatch(/invalid_client.*http\.auth\.clientSecret/s)
})
