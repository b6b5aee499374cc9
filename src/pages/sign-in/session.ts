import { randomBytes } from 'node:crypto'
import { z } from 'zod'
import type { Config } from '../../config/schema.ts'
import { jsonBytes, readJson } from '../../store/json.ts'
import type { PageContext, Reply } from '../types.ts'
import { loadSigner } from './signing.ts'

export type HttpAuth = NonNullable<Config['http']['auth']>

const SESSION_SECONDS = 8 * 3600

/**
 * `proof` is a MAC of the token or issuer used to sign in, so removing that from the configuration ends the session.
 */
const sessionSchema = z.object({ version: z.literal(1), user: z.string(), proof: z.string() })

const toStoreKey = (browser: string): string => `pages/sessions/${browser}`

export const newBrowserId = (): string => randomBytes(32).toString('base64url')

export async function readSessionUser({ gateway, browser }: PageContext, auth: HttpAuth): Promise<string | undefined> {
  const session = await readJson(gateway.store, toStoreKey(browser), sessionSchema)
  if (!session) return undefined
  const sign = await loadSigner(gateway.store)
  const vouchers = [auth.issuer, ...auth.tokens.filter(({ user }) => user === session.user).map(({ token }) => token)]
  return vouchers.some((voucher) => voucher && sign('session', voucher) === session.proof) ? session.user : undefined
}

/** The browser gets a new id, which prevents session fixation. */
export async function startSession(visit: PageContext, user: string, voucher: string, next: string): Promise<Reply> {
  const { store } = visit.gateway
  const browser = newBrowserId()
  const proof = (await loadSigner(store))('session', voucher)
  await store.set(toStoreKey(browser), jsonBytes({ version: 1, user, proof }), SESSION_SECONDS)
  await endSession(visit)
  return { redirect: visit.href(next), browser }
}

export async function endSession({ gateway, browser }: PageContext): Promise<void> {
  await gateway.store.delete(toStoreKey(browser))
}
