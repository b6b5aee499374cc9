import { KeyholeError } from '../common/errors.ts'
import { waitAtMost } from '../common/timers.ts'
import { clip } from '../common/values.ts'
import type { ApiLoading, MissingApi } from '../runs/context.ts'
import type { ServedApi } from './served-api.ts'
import { REFRESH_WAIT_MS, type ServedApis } from './served-apis.ts'

/** How long a search waits for an API that has never loaded. For a search of all APIs, this counts from the start. */
const LOAD_WAIT_MS = 10_000
const MAX_REASON_LENGTH = 1000

function describeMissing({ name, failure, needsSignIn }: ServedApi): MissingApi {
  if (needsSignIn) {
    const hint = `To have them sign in, execute: return catalog.operations('${name}')`
    const error = new KeyholeError('auth_required', `${name} is described only to users who have signed in.`, hint)
    return { name, reason: 'the user has to sign in', error }
  }
  if (!failure) {
    const error = new KeyholeError('unavailable', `${name} is still loading.`, 'Try again in a few seconds.')
    return { name, reason: 'still loading', error }
  }
  const hint = 'It is tried again, and other APIs still work. If this lasts, tell the user to run `keyhole check`.'
  return {
    name,
    reason: 'unavailable',
    error: new KeyholeError('unavailable', clip(failure.message, MAX_REASON_LENGTH), hint),
  }
}

/** Loads APIs for the searches and scripts that need them, and decides how long those wait. */
export function createApiLoading(served: ServedApis): ApiLoading {
  return {
    async ensureLoaded(name, user) {
      const api = served.get(name)
      if (!api || api.current) return
      await api.retry(user)
      if (!api.current) throw describeMissing(api).error
    },

    checkForChanges(name, user) {
      const checking = served.get(name)?.checkForChanges(user)
      return checking && waitAtMost(checking, REFRESH_WAIT_MS)
    },

    async prepareSearch(user, only) {
      const apis = only === undefined ? served.all : [served.get(only) ?? []].flat()
      const waits = apis.flatMap((api) => {
        const loading = api.current ? api.loadForNewUser(user) : api.retry(user)
        if (!loading) return []
        const settled = loading.catch(() => {})
        if (api.current) return waitAtMost(settled, REFRESH_WAIT_MS)
        if (only !== undefined || api.needsSignIn) return waitAtMost(settled, LOAD_WAIT_MS)
        // An API that keeps failing must not slow down every search of the others.
        return api.failure ? [] : waitAtMost(settled, served.startedAt + LOAD_WAIT_MS - performance.now())
      })
      await Promise.all(waits)
      return apis.filter(({ current }) => !current).map(describeMissing)
    },
  }
}
