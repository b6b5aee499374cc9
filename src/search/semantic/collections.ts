import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Catalog } from '../../catalog/model.ts'
import { digest, digestCode } from '../../common/cache-files.ts'
import type { GuideSection, Knowledge, Recipe } from '../../knowledge/types.ts'
import type { SearchedApi } from '../types.ts'
import { describeOperation, describeRecipe, describeSection } from './texts.ts'

/** The longest that a search has to wait while texts are being written. */
const SLICE_MS = 1
/** The code that turns a catalog into texts. */
const TEXT_SOURCE_FOLDERS = ['.', '../../catalog']
let codeDigest: string | undefined

export interface ApiWithDigest extends SearchedApi {
  /** Returns a digest of the catalog's content. Without it, finding the API's table takes writing all its texts. */
  getDigest?(): string
}

/** The texts that share a table: those of one API's operations, or those of all recipes and guides. */
export interface Collection {
  name: string
  /** What the texts were written from. It is the same object after a reload if it has not changed. */
  owner: Catalog | Knowledge
  size: number
  getText(row: number): string
  getDigest?(): string
}

/** Lists the recipes and the guides' sections in the order of their table's rows. */
export function listKnowledge({ recipes, guides }: Knowledge): { entry: Recipe | GuideSection; text: string }[] {
  return [
    ...recipes.map((entry) => ({ entry, text: describeRecipe(entry) })),
    ...guides.flatMap((guide) => guide.sections.map((entry) => ({ entry, text: describeSection(guide, entry) }))),
  ]
}

/** Smallest first, so that one large API does not hold up the others. */
export function listCollections(apis: ApiWithDigest[], knowledge: Knowledge): Collection[] {
  const entries = listKnowledge(knowledge)
  const collections: Collection[] = [
    { name: 'recipes and guides', owner: knowledge, size: entries.length, getText: (row) => entries[row]?.text ?? '' },
    ...apis.map(({ name, catalog, getDigest }) => ({
      name,
      getDigest,
      owner: catalog,
      size: catalog.size,
      getText: (row: number) => describeOperation(catalog, catalog.operation(row)),
    })),
  ]
  return collections.filter(({ size }) => size > 0).sort((a, b) => a.size - b.size)
}

/** Builds the texts in short slices, between which the gateway serves. */
export async function buildTexts({ size, getText }: Collection, signal: AbortSignal): Promise<string[]> {
  const texts: string[] = []
  while (texts.length < size) {
    await nextTurn()
    signal.throwIfAborted()
    const end = performance.now() + SLICE_MS
    do texts.push(getText(texts.length))
    while (texts.length < size && performance.now() < end)
  }
  return texts
}

/** Returns an id that changes whenever a text does. */
export async function identifyCollection(collection: Collection, signal: AbortSignal): Promise<string> {
  if (!collection.getDigest) return digest(JSON.stringify(await buildTexts(collection, signal)))
  await nextTurn()
  codeDigest ??= digestCode(import.meta.dirname, TEXT_SOURCE_FOLDERS)
  return `${codeDigest} ${collection.getDigest()}`
}
