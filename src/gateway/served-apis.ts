import { setImmediate as nextTurn } from 'node:timers/promises'
import { pruneCache } from '../common/cache-files.ts'
import { ConfigError, KeyholeError } from '../common/errors.ts'
import { waitAtMost } from '../common/timers.ts'
import { clip } from '../common/values.ts'
import type { ApiLoading, MissingApi } from '../runs/context.ts'
import type { ReadyApi, ServedApi } from './served-api.ts'

const CONCURRENCY = 8
/** A download that takes longer than this no longer counts against `CONCURRENCY`, so that it holds up no other. */
const SLOW_DOWNLOAD_MS = 1000
/** How long after the start a search of all APIs still waits for those that have never loaded. */
const START_WAIT_MS = 10_000
/** How long anything waits for a newer description while there is an older one to go on with. */
const REFRESH_WAIT_MS = 3000
const BACKGROUND_CHECK_MS = 5 * 60_000
const MAX_REASON_LENGTH = 1000

async function forEachApi(apis: ServedApi[], work: (api: ServedApi) => Promise<void>): Promise<void> {
  const queue = apis.values()
  const worker = async (): Promise<void> => {
    for (const api of queue) {
      await nextTurn()
      await work(api)
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, worker))
}

function throwFailures(apis: ServedApi[]): void {
  const failures = apis.flatMap(({ failure }) => failure ?? [])
  if (failures.length > 0)
    throw new ConfigError(failures.map(({ message }) => message).join('\n'), { cause: failures[0] })
}

function describeMissing({ name, failure, needsSignIn }: ServedApi): MissingApi {
  if (needsSignIn) {
    const hint = `To have them sign in, execute: return catalog.operations('${name}')`
    return {
      name,
      reason: 'the user has to sign in',
      error: new KeyholeError('auth_required', `${name} is described only to users who have signed in.`, hint),
    }
  }
  if (!failure) {
    return {
      name,
      reason: 'still loading',
      error: new KeyholeError('unavailable', `${name} is still loading.`, 'Try again in a few seconds.'),
    }
  }
  const hint = 'It is tried again, and other APIs still work. If this lasts, tell the user to run `keyhole check`.'
  return {
    name,
    reason: 'unavailable',
    error: new KeyholeError('unavailable', clip(failure.message, MAX_REASON_LENGTH), hint),
  }
}

/** All the APIs of one configuration. It decides when they load, and how long anything waits for them. */
export class ServedApis implements ApiLoading {
  readonly all: ServedApi[]
  readonly #byName: Map<string, ServedApi>
  #startedAt = 0
  /** Resolves once every first download has at least begun. */
  #downloading: Promise<void> = Promise.resolve()
  #timer: NodeJS.Timeout | undefined
  #isStopped = false

  constructor(apis: ServedApi[]) {
    this.all = apis
    this.#byName = new Map(apis.map((api) => [api.name, api]))
  }

  get loaded(): ReadyApi[] {
    return this.all.flatMap(({ current }) => current ?? [])
  }

  get(name: string): ServedApi | undefined {
    return this.#byName.get(name)
  }

  /** Resolves once the files and the cache are read, and there is something to serve. Rejects if every API has failed. */
  async start(): Promise<void> {
    await forEachApi(this.all, async (api) => (api.current || this.#isStopped ? undefined : api.loadLocally()))
    this.#startedAt = performance.now()
    const canServe = ({ current, needsSignIn }: ServedApi): boolean => current !== undefined || needsSignIn
    await new Promise<void>((resolve) => {
      const check = (): void => void (this.all.some(canServe) && resolve())
      this.#downloading = this.#loadInBackground(({ needsBackgroundLoad }) => needsBackgroundLoad, check)
      void this.#waitForLoads(this.all).then(resolve)
      check()
    })
    if (!this.all.some(canServe)) throwFailures(this.all)
    pruneCache()
    const isDue = ({ current, needsBackgroundLoad }: ServedApi): boolean => !current || needsBackgroundLoad
    if (!this.#isStopped) this.#timer = setInterval(() => this.#loadInBackground(isDue), BACKGROUND_CHECK_MS).unref()
  }

  /** Gives the APIs that serve a cached copy a moment to replace it, for a process that may end soon. */
  async waitForRefresh(): Promise<void> {
    await waitAtMost(this.#waitForLoads(this.all.filter(({ current }) => current)), REFRESH_WAIT_MS)
  }

  /** Waits for the APIs that `isRequired` picks, and throws `ConfigError` if one has nothing to serve. */
  async require(isRequired: (api: ServedApi) => boolean): Promise<void> {
    const listMissing = (): ServedApi[] => this.all.filter((api) => !api.current && isRequired(api))
    await Promise.all([this.#waitForLoads(listMissing()), this.waitForRefresh()])
    throwFailures(listMissing())
  }

  /** Asks every server, as `user` where that matters, however long it takes. Throws `ConfigError` if any load fails. */
  async loadAll(user: string): Promise<void> {
    await this.#waitForLoads(this.all)
    const isUntried = (api: ServedApi): boolean =>
      api.needsSignIn || (api.current?.isRemote === true && !api.needsBackgroundLoad)
    await forEachApi(this.all.filter(isUntried), (api) => api.load(user).catch(() => {}))
    throwFailures(this.all)
  }

  async ensureLoaded(name: string, user: string): Promise<void> {
    const api = this.#byName.get(name)
    if (!api || api.current) return
    await api.retry(user)
    if (!api.current) throw describeMissing(api).error
  }

  checkForChanges(name: string, user: string): Promise<void> | undefined {
    const checking = this.#byName.get(name)?.checkForChanges(user)
    return checking && waitAtMost(checking, REFRESH_WAIT_MS)
  }

  async findMissing(user: string, only?: string): Promise<MissingApi[]> {
    const listMissing = (): ServedApi[] => this.all.filter(({ name, current }) => !current && (!only || name === only))
    const missing = listMissing()
    if (missing.length === 0) return []
    const isWorthWaiting = only ? missing : missing.filter(({ failure }) => !failure)
    const retries = new Map(missing.map((api) => [api, api.retry(user).catch(() => {})]))
    const sinceStart = performance.now() - this.#startedAt
    // A load for a user who has just signed in is waited for too, since that search is what they signed in for.
    const hasFreshLoad = only || missing.some(({ needsSignIn }) => needsSignIn)
    const wait = hasFreshLoad ? START_WAIT_MS : START_WAIT_MS - sinceStart
    await waitAtMost(Promise.all(isWorthWaiting.map((api) => retries.get(api))), wait)
    return listMissing().map(describeMissing)
  }

  /** Closes the APIs, except those that `next` has taken over. */
  async close(next?: ServedApis): Promise<void> {
    this.#isStopped = true
    clearInterval(this.#timer)
    await Promise.all(this.all.filter((api) => next?.get(api.name) !== api).map((api) => api.close()))
  }

  #loadInBackground(isDue: (api: ServedApi) => boolean, onEnd?: () => void): Promise<void> {
    return forEachApi(this.all.filter(isDue), async (api) => {
      if (!this.#isStopped) await waitAtMost(api.load().then(onEnd), SLOW_DOWNLOAD_MS)
    })
  }

  async #waitForLoads(apis: ServedApi[]): Promise<void> {
    if (apis.some((api) => api.needsBackgroundLoad && !api.isLoading)) await this.#downloading
    await Promise.all(apis.map((api) => api.waitForLoads()))
  }
}
