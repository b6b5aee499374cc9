import type { Audit } from '../audit/events.ts'
import { openAuditLog } from '../audit/log.ts'
import { LOCAL_CALLER } from '../common/caller.ts'
import { ConfigError, errorMessage } from '../common/errors.ts'
import { defaultAuditFile } from '../common/folders.ts'
import { jsonLog } from '../common/log.ts'
import { hasSpec } from '../config/kinds.ts'
import { warnOfGuessableKey } from '../config/placeholders.ts'
import type { Config } from '../config/schema.ts'
import { loadKnowledge } from '../knowledge/load.ts'
import { warmConnections } from '../net/connections.ts'
import { auditedSearch } from '../runs/audited-search.ts'
import { RunStore } from '../runs/journal/run-store.ts'
import { createPauses } from '../runs/pauses.ts'
import { ResponseShares } from '../runs/responses/shares.ts'
import { RunManager } from '../runs/run-manager.ts'
import { WorkerPool } from '../runs/workers/pool.ts'
import { openStore } from '../store/open.ts'
import { loadTracer } from '../tracing/load.ts'
import type { Tracer } from '../tracing/types.ts'
import { LiveSetup } from './live-setup.ts'
import type { GatewaySnapshot } from './snapshot.ts'
import type { GatewayOptions, OpenGateway } from './types.ts'

/** These settings cannot be reloaded, because open connections, keys and files depend on them. */
const FIXED_AT_START = ['store', 'secret', 'audit'] as const

/** Starts loading `initial` and returns at once, so that a server can greet its client in the meantime. */
export function openGateway(initial: Config, { log = jsonLog, onLoading }: GatewayOptions = {}): OpenGateway {
  let config = initial
  let tracer: Tracer | undefined
  let logsFailures = false
  let closing: Promise<void> | undefined

  const auditLog = openAuditLog(config.audit ?? defaultAuditFile(), log)
  const listeners = new Set<Audit>([auditLog.write])
  const audit: Audit = (event) => {
    for (const listener of listeners) listener(event)
  }
  const store = openStore(config, log)
  const pool = new WorkerPool(log)
  const responses = new ResponseShares(() => config.limits)
  const getRunStore = (user: string): RunStore => new RunStore(store, user, config.limits)
  const pauses = createPauses(getRunStore, audit)
  const logFailure = ({ message }: ConfigError): void => {
    if (logsFailures && !closing) log('error', 'An API did not load, and will be tried again', { reason: message })
  }
  const setup = new LiveSetup({ store, audit, log, onLoading, onFailure: logFailure })
  const snapshot = (): GatewaySnapshot => setup.snapshot
  const isSignedIn = setup.accounts.isConnected
  const loadingTracer = loadTracer(log).then((loaded) => (tracer = loaded))
  const runs = new RunManager(
    { snapshot, getTracer: () => tracer, isSignedIn, store, pool, responses, audit, log },
    pauses,
  )

  async function serve(next: Config, loading: ReturnType<typeof loadKnowledge>): Promise<void> {
    await Promise.all([setup.apply(next, loading), loadingTracer])
    config = next
    knowledge = loading
  }
  let knowledge = loadKnowledge(config)
  const ready = serve(config, knowledge)
  // Code that needs the specs awaits `ready`, and sees a failure there.
  ready.catch(() => {})

  const run: OpenGateway['run'] = async (input, { caller = LOCAL_CALLER, ...options } = {}) => {
    await ready
    return runs.execute(input, caller, options)
  }

  const prepareSearch: OpenGateway['prepareSearch'] = async ({ onProgress } = {}) => {
    await ready
    if (!config.search.semantic) return
    await snapshot().loading.prepareSearch(LOCAL_CALLER.user)
    // An API that changes meanwhile replaces the index, and that one has to be waited for instead.
    for (let prepared: GatewaySnapshot | undefined; prepared !== snapshot(); ) {
      prepared = snapshot()
      await prepared.semantic?.prepare(onProgress).catch((error) => prepared === snapshot() && Promise.reject(error))
    }
  }

  const loadAll: OpenGateway['loadAll'] = async () => {
    await ready
    await snapshot().served.loadAll(LOCAL_CALLER.user)
    return snapshot().apis
  }

  const callApis: OpenGateway['callApis'] = async () => {
    await ready
    return (await import('./check-call.ts')).callApis(snapshot(), audit)
  }

  const checkLoaded: OpenGateway['checkLoaded'] = async (options) => {
    await prepareSearch()
    return (await import('./check.ts')).checkGateway(snapshot(), { store, audit }, options)
  }

  function startIndexing(): void {
    ready.then(() => snapshot().semantic?.start()).catch(() => {})
  }

  return {
    get config() {
      return config
    },
    log,
    ready,
    store,
    tracer: loadingTracer,
    pauses,
    run,
    getRunStore,
    prepareSearch,
    startIndexing,
    loadAll,
    callApis,
    checkLoaded,
    execute: async (input, options) => (await run(input, options)).answer,
    keptResult: (user, id) => getRunStore(user).readResult(id),
    knowledge: () => knowledge,
    accounts: () => ready.then(() => setup.accounts),
    waitForRefresh: () => ready.then(() => snapshot().served.waitForRefresh()),
    requireSpecs: () => ready.then(() => snapshot().served.require((api) => hasSpec(api.config))),
    stats: () => ({ running: runs.admission.running, queued: runs.admission.queued, workers: pool.size }),

    async search(input = {}, { caller = LOCAL_CALLER } = {}) {
      await ready
      return auditedSearch(snapshot, input, { caller, audit })
    },

    async declarations() {
      await ready
      const missing = await snapshot().loading.prepareSearch(LOCAL_CALLER.user)
      return snapshot().search.declarations(missing.map(({ name }) => name))
    },

    async check(options = {}) {
      await loadAll()
      return checkLoaded(options)
    },

    logSetupRisks() {
      // If no API loads at all, whoever awaits `ready` reports that.
      void ready.then(
        () => {
          logsFailures = true
          for (const { failure } of snapshot().served.all) if (failure) logFailure(failure)
        },
        () => {},
      )
      for (const warning of warnOfGuessableKey(config)) log('warn', warning)
      store.listDurabilityWarnings().then(
        (risks) => risks.forEach((risk) => void log('warn', risk)),
        (error: unknown) => closing || log('warn', errorMessage(error)),
      )
    },

    warmUp() {
      startIndexing()
      // The specs load first, because a client is waiting for its first search.
      ready
        .then(() => new Promise((resolve) => setTimeout(resolve, 100).unref()))
        .then(() => {
          pool.getShared().warm(config.limits.memoryMb)
          warmConnections()
          return snapshot().search.warmUp(() => closing !== undefined || runs.admission.running > 0)
        })
        .catch(() => {})
    },

    observe(listener) {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },

    async files() {
      await ready
      return [...snapshot().apis.flatMap(({ files }) => files), ...(await knowledge).files]
    },

    async reload(next) {
      await ready
      const changed = FIXED_AT_START.find((key) => String(next[key]) !== String(config[key]))
      if (changed) throw new ConfigError(`A change to "${changed}" needs a restart`)
      await serve(next, loadKnowledge(next))
      startIndexing()
    },

    close({ drainSeconds = 0 } = {}) {
      closing ??= (async () => {
        await runs.close(drainSeconds)
        await Promise.all([pool.close(), store.close(), setup.close(), tracer?.close()])
        auditLog.close()
      })()
      return closing
    },
  }
}
