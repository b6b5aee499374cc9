import { z } from 'zod'
import { KeyholeError } from '../common/errors.ts'
import { type IssuedToken, keepUsable } from '../net/auth/issued-tokens.ts'
import { discoveredClient } from './discovered-client.ts'

/** A user's stored tokens for one API. Times are epoch milliseconds, and absent if the provider sent none. */
export const grantSchema = z.object({
  version: z.literal(1),
  accessToken: z.string(),
  refreshToken: z.string().optional(),
  /** A little before `expiresAt`, so that no token expires on its way to the API. */
  refreshAt: z.number().optional(),
  expiresAt: z.number().optional(),
  /** Earlier access tokens that may still be valid, the newest first. They are kept so that they can be masked. */
  replaced: z.array(z.object({ token: z.string(), expiresAt: z.number().optional() })).optional(),
  /** Set for an MCP server that itself named its provider. */
  client: discoveredClient.optional(),
})

export type Grant = z.output<typeof grantSchema>

/** Lenient, since real providers leave out `token_type`, invent their own, and send numbers as text. */
const tokenResponse = z.object({
  access_token: z.string().regex(/^[ -~]+$/),
  refresh_token: z.string().min(1).optional().catch(undefined),
  expires_in: z.coerce.number().positive().optional().catch(undefined),
})

/** Slack gives the user's token here, and any at the top level is the app's bot's. */
const userTokenResponse = z.object({ authed_user: tokenResponse }).transform(({ authed_user }) => authed_user)

const EARLY_MS = 60_000

/** Returns the grant's access tokens that an API may still accept, the newest first. */
export function listTokens(grant: Grant | undefined): IssuedToken[] {
  return grant ? keepUsable([{ token: grant.accessToken, expiresAt: grant.expiresAt }, ...(grant.replaced ?? [])]) : []
}

/** A provider that does not rotate refresh tokens sends none with a refresh, so the `previous` one is kept. */
export async function readGrant(response: Response, previous?: Grant): Promise<Grant> {
  const { data } = userTokenResponse.or(tokenResponse).safeParse(await response.json())
  if (!data) {
    const message = "The sign-in provider's answer holds no access token."
    throw new KeyholeError('api_error', message, 'The operator should check the token URL.')
  }
  const life = data.expires_in && data.expires_in * 1000
  return {
    version: 1,
    accessToken: data.access_token,
    refreshToken: data.refresh_token ?? previous?.refreshToken,
    expiresAt: life && Date.now() + life,
    refreshAt: life && Date.now() + life - Math.min(life / 10, EARLY_MS),
    replaced: listTokens(previous),
    client: previous?.client,
  }
}

export function isLive({ accessToken, expiresAt }: Grant, rejected?: string): boolean {
  return accessToken !== rejected && Date.now() < (expiresAt ?? Infinity)
}

export function needsRefresh(grant: Grant, rejected: string | undefined): boolean {
  if (!isLive(grant, rejected)) return true
  return grant.refreshToken !== undefined && Date.now() >= (grant.refreshAt ?? Infinity)
}
