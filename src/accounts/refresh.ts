import type { Clients } from './clients.ts'
import { type Grant, isLive, needsRefresh, readGrant } from './grant.ts'
import type { Vault } from './vault.ts'

/** A failed refresh is cached this long, so that waiting requests do not each repeat it. */
const REST_MS = 1000

export interface Account {
  key: string
  api: string
  /** Called when the provider has revoked the grant. */
  onEnded(): void
}

/** The getter returns a valid token, or undefined if the user must sign in. Concurrent calls share one refresh. */
export function createTokenGetter(
  vault: Vault,
  clients: Clients,
): (account: Account, rejected?: string) => Promise<string | undefined> {
  const refreshing = new Map<string, Promise<Grant | undefined>>()

  function refreshOnce(account: Account, stale: Grant, isUrgent: boolean): Promise<Grant | undefined> {
    const id = `${account.key} ${stale.accessToken}`
    const underWay = refreshing.get(id)
    if (underWay) return underWay
    const started = vault.renew(account.key, async (current) => {
      const renewedElsewhere = current.accessToken !== stale.accessToken || current.expiresAt !== stale.expiresAt
      if (renewedElsewhere && isLive(current)) return current
      const next = await refresh(clients, account.api, current, isUrgent)
      if (!next) account.onEnded()
      return next
    })
    refreshing.set(id, started)
    const forget = (): boolean => refreshing.delete(id)
    started.then(forget, () => setTimeout(forget, REST_MS).unref())
    return started
  }

  return async (account, rejected) => {
    const grant = await vault.recall(account.key)
    if (!grant || !needsRefresh(grant, rejected)) return grant?.accessToken
    try {
      return (await refreshOnce(account, grant, !isLive(grant, rejected)))?.accessToken
    } catch (error) {
      if (isLive(grant, rejected)) return grant.accessToken
      throw error
    }
  }
}

/** Returns undefined if the grant is gone for good. Any other failure may be temporary, so it throws. */
async function refresh(clients: Clients, api: string, grant: Grant, isUrgent: boolean): Promise<Grant | undefined> {
  if (!grant.refreshToken) return undefined
  const { DeadGrantError, redeemRefreshToken } = await import('./oauth.ts')
  try {
    return await readGrant(
      await redeemRefreshToken(clients.get(api, grant.client), grant.refreshToken, isUrgent),
      grant,
    )
  } catch (error) {
    if (error instanceof DeadGrantError || (await clients.forgetIfInvalid(api, grant.client, error))) return undefined
    throw error
  }
}
