import { setImmediate as nextTick } from 'node:timers/promises'
import { pruneCache } from '../common/cache-files.ts'
import { ConfigError } from '../common/errors.ts'
import { waitAtMost } from '../common/timers.ts'
import type { ReadyApi, ServedApi } from './served-api.ts'

const CONCURRENCY = 8
/** A download that takes longer than this no longer counts against `CONCURRENCY`, so that it holds up no other. */
const SLOW_DOWNLOAD_MS = 1000
/** How long anything waits for a newer description while there is an older one to go on with. */
export const REFRESH_WAIT_MS = 3000
const BACKGROUND_CHECK_MS = 5 * 60_000

async function forEachApi(apis: ServedApi[], work: (api: ServedApi) => Promise<void>): Promise<void> {
  const queue = apis.values()
  const worker = async (): Promise<void> => {
    for (const api of queue) {
      await nextTick()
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

/** All the APIs of one configuration. It loads them at the start, and checks them for changes now and then. */
export class ServedApis {
  readonly all: ServedApi[]
  /** When the first servers were asked. */
  startedAt = 0
  readonly #byName: Map<string, ServedApi>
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
    this.startedAt = performance.now()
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
