import { errorMessage } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import type { Config } from '../config/schema.ts'
import type { Knowledge } from '../knowledge/types.ts'
import type { BackgroundIndex } from '../search/semantic/semantic-index.ts'
import type { SearchedApi, SemanticIndex } from '../search/types.ts'

type OnProgress = (step: string) => void

/** One snapshot's semantic index. Nothing is loaded until it is needed, because most commands never search. */
export interface SemanticSearch extends SemanticIndex {
  /** Starts to load, download and index in the background. A failure goes to the log. */
  start(): void
  /** Starts too, and waits for the model and all vectors. Rejects with `ConfigError` if they cannot be had. */
  prepare(onProgress?: OnProgress): Promise<void>
  close(): Promise<void>
}

export function createSemanticSearch(
  { modelDir }: Config['search'],
  apis: SearchedApi[],
  knowledge: Knowledge,
  log: Log,
): SemanticSearch {
  const listeners = new Set<OnProgress>()
  let opening: Promise<BackgroundIndex> | undefined
  let isClosed = false

  function onProgress(step: string): void {
    for (const listener of listeners) listener(step)
  }

  function open(): Promise<BackgroundIndex> {
    opening ??= import('../search/semantic/semantic-index.ts').then(
      ({ BackgroundIndex }) => new BackgroundIndex(apis, knowledge, { modelDir, log, onProgress }),
    )
    return opening
  }

  function start(): void {
    if (opening || isClosed) return
    open()
      .then(({ ready }) => ready)
      .catch((error) => {
        if (isClosed) return
        log('error', 'Semantic search is unavailable, so search ranks by words', { reason: errorMessage(error) })
      })
  }

  return {
    start,
    async compare(texts) {
      start()
      return (await opening)?.compare(texts)
    },
    async prepare(listener = () => {}) {
      if (isClosed) return
      listeners.add(listener)
      try {
        await (await open()).ready
      } finally {
        listeners.delete(listener)
      }
    },
    async close() {
      isClosed = true
      await (await opening)?.close()
    },
  }
}
