import { errorMessage } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'
import { discoverIssuer } from '../net/auth/discovery.ts'
import { outboundFetch } from '../net/connections.ts'

const TIMEOUT_MS = 5000

async function assertKeysPublished(issuer: string): Promise<void> {
  const { jwks_uri } = await discoverIssuer(issuer, ['jwks_uri'], { timeoutMs: TIMEOUT_MS, redirect: 'follow' })
  // The server follows no redirect to the keys either.
  const response = await outboundFetch(jwks_uri, { redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) })
  const json: unknown = await response.json().catch(() => undefined)
  const hasKeys = response.ok && isRecord(json) && Array.isArray(json.keys) && json.keys.length > 0
  if (!hasKeys) throw new Error(`${jwks_uri} answered ${response.status}, with no keys`)
}

/** Fetches the issuer's metadata and keys, as the server does for its first token. */
export async function issuerWarnings(issuer: string): Promise<string[]> {
  try {
    await assertKeysPublished(issuer)
    return []
  } catch (error) {
    const reason = errorMessage(error instanceof Error ? (error.cause ?? error) : error)
    return [
      `The keys of http.auth.issuer could not be read: ${reason}. Until they can, none of its tokens is accepted. Check that the issuer is running, and that the setting is the \`iss\` of its tokens, path included.`,
    ]
  }
}
