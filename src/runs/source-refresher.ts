import { KeyholeError } from '../common/errors.ts'
import { isMismatch, type Source } from '../sources/types.ts'
import { REDISPATCH, type RunContext, type Task, type TaskOutcome } from './context.ts'

/** Stops waiting when the run does. The work itself goes on, since other runs may be waiting for it too. */
function waitUnlessHalted(work: Promise<void>, halted: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(halted.reason)
    if (halted.aborted) stop()
    halted.addEventListener('abort', stop)
    void work.then(resolve, reject).finally(() => halted.removeEventListener('abort', stop))
  })
}

/** Makes sure that one run's calls are judged by their API's current description. */
export class SourceRefresher {
  readonly #context: RunContext
  /** The calls that have already waited for a newer description. */
  readonly #refreshed = new Set<number>()

  /** The APIs that this run has written to since it started or resumed. */
  readonly #written = new Set<string>()

  constructor(context: RunContext) {
    this.#context = context
  }

  /** Returns a task that loads the API, if it is configured but has not loaded. */
  loadIfMissing(call: number, api: string | undefined): Task | undefined {
    const { services, caller } = this.#context
    const { config, sources, loading } = services.snapshot()
    if (api === undefined || sources.has(api) || !Object.hasOwn(config.apis, api)) return undefined
    this.#refreshed.add(call)
    return this.#createTask(call, api, () => loading.ensureLoaded(api, caller.user))
  }

  /** Calls `dispatch`. If the description lacks what the call names, this returns a task that looks for a newer one. */
  refreshOnMismatch<T>(call: number, api: string, dispatch: () => T): T | Task {
    try {
      return dispatch()
    } catch (error) {
      const { services, caller } = this.#context
      const mayBeStale = isMismatch(error) && !this.#refreshed.has(call)
      const checking = mayBeStale ? services.snapshot().loading.checkForChanges(api, caller.user) : undefined
      if (!checking) throw error
      this.#refreshed.add(call)
      // The task may never start, and then nothing else would handle a rejection.
      checking.catch(() => {})
      return this.#createTask(call, api, () => checking)
    }
  }

  /** Gets `source` ready to send. If it has been replaced meanwhile, the call has to be judged again. */
  async authorize(api: string, source: Source, write: boolean, halted: AbortSignal): Promise<'ready' | 'replaced'> {
    const { services, caller } = this.#context
    const isCurrent = (): boolean => services.snapshot().sources.get(api) === source
    // An operation may have changed while a person was deciding, so the first write has its description verified.
    const verify = write && !this.#written.has(api)
    if (write) this.#written.add(api)
    if (isCurrent()) await waitUnlessHalted(source.authorize(caller.user, verify), halted)
    return isCurrent() ? 'ready' : 'replaced'
  }

  #createTask(call: number, api: string, load: () => Promise<void>): Task {
    return {
      hasSideEffect: false,
      perform: async ({ halted }): Promise<TaskOutcome> => {
        try {
          await waitUnlessHalted(load(), halted)
          return REDISPATCH
        } catch (error) {
          if (!(error instanceof KeyholeError)) throw error
          if (error.code === 'auth_required') return { kind: 'sign-in', api, binding: { call } }
          // A person may have approved this call, so a resumed run keeps it open until the API is back.
          const { journal, published } = this.#context
          const wasDecided = journal.pauses.some(({ bindings }) =>
            bindings.some((one) => one.call === call && one.digest),
          )
          if (published && wasDecided) return { kind: 'blocked', failure: error.toFailure(), binding: { call } }
          throw error
        }
      },
    }
  }
}
