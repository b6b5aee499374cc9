import { createHash } from 'node:crypto'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Catalog } from '../../catalog/model.ts'
import type { GuideSection, Knowledge, Recipe } from '../../knowledge/types.ts'
import type { SearchedApi } from '../types.ts'
import { describeOperation, describeRecipe, describeSection } from './texts.ts'

/** The longest that a search has to wait while texts are being written. */
const SLICE_MS = 1

/** The texts that share a table: those of one API's operations, or those of all recipes and guides. */
export interface Collection {
  name: string
  /** What the texts were written from. It is the same object after a reload if it has not changed. */
  owner: Catalog | Knowledge
  size: number
  getText(row: number): string
}

/** Lists the recipes and the guides' sections in the order of their table's rows. */
export function listKnowledge({ recipes, guides }: Knowledge): { entry: Recipe | GuideSection; text: string }[] {
  return [
    ...recipes.map((entry) => ({ entry, text: describeRecipe(entry) })),
    ...guides.flatMap((guide) => guide.sections.map((entry) => ({ entry, text: describeSection(guide, entry) }))),
  ]
}

/** Smallest first, so that one large API does not hold up the others. */
export function listCollections(apis: SearchedApi[], knowledge: Knowledge): Collection[] {
  const entries = listKnowledge(knowledge)
  const collections: Collection[] = [
    { name: 'recipes and guides', owner: knowledge, size: entries.length, getText: (row) => entries[row]?.text ?? '' },
    ...apis.map(({ name, catalog }) => ({
      name,
      owner: catalog,
      size: catalog.size,
      getText: (row: number) => describeOperation(catalog, catalog.operation(row)),
    })),
  ]
  return collections.filter(({ size }) => size > 0).sort((a, b) => a.size - b.size)
}

/** Goes through the texts in short slices, between which the gateway serves. */
export async function visitTexts(
  { size, getText }: Collection,
  signal: AbortSignal,
  visit: (text: string) => void,
): Promise<void> {
  for (let row = 0; row < size; ) {
    await nextTurn()
    signal.throwIfAborted()
    const end = performance.now() + SLICE_MS
    do visit(getText(row++))
    while (row < size && performance.now() < end)
  }
}

/** Returns an id that changes whenever a text does. */
export async function identifyCollection(collection: Collection, signal: AbortSignal): Promise<string> {
  const hash = createHash('sha256')
  await visitTexts(collection, signal, (text) => hash.update(`${text.length} ${text}`))
  return hash.digest('hex')
}
