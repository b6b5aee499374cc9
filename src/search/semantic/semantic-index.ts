import { ConfigError, errorMessage } from '../../common/errors.ts'
import type { Log } from '../../common/log.ts'
import type { GuideSection, Knowledge, Recipe } from '../../knowledge/types.ts'
import type { SemanticIndex, Similarity } from '../types.ts'
import {
  type ApiWithDigest,
  buildTexts,
  type Collection,
  identifyCollection,
  listCollections,
  listKnowledge,
} from './collections.ts'
import { type Embedder, loadEmbedder, loadRuntime } from './embedder.ts'
import { Indexer } from './indexer.ts'
import type { ModelFile } from './model.ts'
import { downloadFile, findMissingFiles, getModelFolder } from './model-files.ts'
import { QueryVector } from './query-vector.ts'
import { pruneVectors, readTable } from './vector-cache.ts'
import type { VectorTable } from './vector-table.ts'

export interface SemanticOptions {
  modelDir?: string
  log?: Log
  /** Called often during a download and during indexing, for a terminal's progress line. */
  onProgress?: (step: string) => void
}

/** The tables of unchanged catalogs outlast the index that made them, so a reload does not read them again. */
const tables = new WeakMap<Collection['owner'], { id: string; table: VectorTable }>()
/** The runtime never frees a model, and every folder holds the same one, so it is loaded once for the process. */
let loadingEmbedder: Promise<Embedder> | undefined

/** The vectors for one version of the configuration. It starts to load, download and index as soon as it is made. */
export class BackgroundIndex implements SemanticIndex {
  /** Resolves once what is on disk has been loaded, or has failed to. */
  readonly loaded: Promise<void>
  /** Resolves once everything has a vector. Rejects with `ConfigError` if that cannot be, or the index is closed first. */
  readonly ready: Promise<void>
  readonly #options: SemanticOptions
  readonly #knowledge: Knowledge
  readonly #knowledgeRows: Map<Recipe | GuideSection, number>
  readonly #closing = new AbortController()
  #embedder: Embedder | undefined

  constructor(apis: ApiWithDigest[], knowledge: Knowledge, options: SemanticOptions = {}) {
    this.#options = options
    this.#knowledge = knowledge
    this.#knowledgeRows = new Map(listKnowledge(knowledge).map(({ entry }, row) => [entry, row]))
    const collections = listCollections(apis, knowledge)
    const loading = this.#load(collections)
    this.loaded = loading.then(
      () => {},
      () => {},
    )
    this.ready = loading.then((missing) => this.#complete(collections, missing)).catch((error) => this.#fail(error))
    // Code that needs the vectors awaits `ready`, and sees a failure there.
    this.ready.catch(() => {})
  }

  async compare(texts: string[]): Promise<Similarity[] | undefined> {
    await this.loaded
    const embedder = this.#embedder
    if (!embedder) return undefined
    const vectors = await Promise.all(texts.map((text) => embedder.embed(text)))
    return vectors.map((vector) => this.#createSimilarity(new QueryVector(vector)))
  }

  /** Stops any download or indexing, and keeps the vectors made so far. Searches can still use what is in memory. */
  async close(): Promise<void> {
    this.#closing.abort()
    await this.ready.catch(() => {})
  }

  #createSimilarity(query: QueryVector): Similarity {
    // Tables are looked up once, so that one search never sees an API both without and with its vectors.
    const seen = new Map<Collection['owner'], VectorTable | undefined>()
    const getTable = (owner: Collection['owner']): VectorTable | undefined => {
      if (!seen.has(owner)) seen.set(owner, tables.get(owner)?.table)
      return seen.get(owner)
    }
    return {
      findNearest({ catalog }, count) {
        const table = getTable(catalog)
        return table ? query.findNearest(table, count) : []
      },
      toOperation({ catalog }, operation) {
        const table = getTable(catalog)
        return table && query.getCosine(table, operation)
      },
      getDistribution({ catalog }) {
        const table = getTable(catalog)
        return table && query.getDistribution(table)
      },
      toKnowledge: (entry) => {
        const table = getTable(this.#knowledge)
        const row = this.#knowledgeRows.get(entry)
        return table && row !== undefined ? query.getCosine(table, row) : undefined
      },
    }
  }

  /** Loads the model and the cached tables if the model is on disk. Returns the model's files that are not. */
  async #load(collections: Collection[]): Promise<ModelFile[]> {
    await loadRuntime()
    const missing = await findMissingFiles(this.#options.modelDir)
    if (missing.length > 0) return missing
    await this.#loadModel()
    for (const collection of collections.filter(({ owner }) => !tables.has(owner))) {
      const id = await identifyCollection(collection, this.#closing.signal)
      const table = readTable(id)
      if (table) tables.set(collection.owner, { id, table })
    }
    return []
  }

  async #loadModel(): Promise<void> {
    loadingEmbedder ??= loadEmbedder(getModelFolder(this.#options.modelDir)).catch((error) => {
      loadingEmbedder = undefined
      throw error
    })
    this.#embedder = await loadingEmbedder
  }

  async #complete(collections: Collection[], missing: ModelFile[]): Promise<void> {
    const { modelDir, log, onProgress } = this.#options
    if (missing.length > 0) {
      const folder = getModelFolder(modelDir)
      log?.('info', 'Downloading the search model', { folder })
      for (const file of missing) {
        await downloadFile(file, folder, {
          signal: this.#closing.signal,
          onProgress: (share) => onProgress?.(`Downloading the search model: ${file.path}, ${formatShare(share)}`),
        })
      }
      await this.#loadModel()
    }
    const unindexed = collections.filter(({ owner }) => !tables.has(owner))
    if (unindexed.length === 0) return
    log?.('info', 'Indexing for semantic search. Until that is done, search ranks by words')
    await this.#index(unindexed)
    pruneVectors(collections.flatMap(({ owner }) => tables.get(owner)?.id ?? []))
    log?.('info', 'Semantic search is ready')
  }

  async #index(collections: Collection[]): Promise<void> {
    const { modelDir, onProgress } = this.#options
    const { signal } = this.#closing
    signal.throwIfAborted()
    const indexer = new Indexer()
    signal.addEventListener('abort', () => void indexer.stop())
    try {
      for (const collection of collections) {
        const id = await identifyCollection(collection, signal)
        const texts = await buildTexts(collection, signal)
        const table = await indexer.index({ id, texts, modelFolder: getModelFolder(modelDir) }, (done, total) =>
          onProgress?.(`Indexing ${collection.name} for semantic search: ${done} of ${total}`),
        )
        tables.set(collection.owner, { id, table })
      }
    } finally {
      await indexer.stop()
    }
  }

  #fail(error: unknown): never {
    if (this.#closing.signal.aborted) throw new ConfigError('The gateway was closed before semantic search was ready.')
    if (error instanceof ConfigError) throw error
    throw new ConfigError(
      `Semantic search could not be prepared: ${errorMessage(error)}. Check that memory is not short and start again, or turn search.semantic off.`,
    )
  }
}

const formatShare = (share: number): string => `${Math.floor(100 * share)}%`

/** Waits for the model and all vectors, for scripts that use ranking without a gateway. */
export async function loadSemanticIndex(
  apis: ApiWithDigest[],
  knowledge: Knowledge = { recipes: [], guides: [], warnings: [] },
  options?: SemanticOptions,
): Promise<SemanticIndex> {
  const index = new BackgroundIndex(apis, knowledge, options)
  await index.ready
  return index
}
