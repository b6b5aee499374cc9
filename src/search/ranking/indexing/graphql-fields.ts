/** Reads a GraphQL field as ranking reads a REST operation. */
import type { Catalog } from '../../../catalog/model.ts'
import type { Segment } from '../text/paths.ts'
import { getVerb } from '../text/verbs.ts'
import { toWordSet } from '../text/words.ts'
import { buildIndex } from './build-index.ts'
import { createOutlineReader } from './outline.ts'

/** These end the name of a field that is about one item, as in `orders_by_pk`, `insert_orders_one` and `ownerInfo`. */
const ITEM_WORDS = toWordSet('pk id one info')

function normalizeName(terms: string[], isMutation: boolean): string[] {
  const [first = '', last = ''] = [terms[0], terms.at(-1)]
  if (terms.length < 2) return terms
  if (ITEM_WORDS.has(last)) return terms.slice(0, -1)
  // Many schemas put the verb last, as in `issueCreate`, where the first word may also look like a verb.
  const isVerbLast = isMutation && !getVerb(first)?.isGeneric && getVerb(last)?.isGeneric
  return isVerbLast ? [last, ...terms.slice(0, -1)] : terms
}

function normalizePath(segments: Segment[], isMutation: boolean): Segment[] {
  return segments.map((segment) => ({
    ...segment,
    names: segment.names.map((terms) => normalizeName(terms, isMutation)),
    // Schemas call the signed-in user `viewer`.
    key: segment.key === 'viewer' ? 'me' : segment.key,
  }))
}

/** Like `buildIndex`, for the catalog of a GraphQL schema. */
export function buildFieldIndex(catalog: Catalog): Uint8Array {
  const readOutline = createOutlineReader(catalog)
  return buildIndex(catalog, (operation, segments) => {
    const outline = readOutline(operation, normalizePath(segments, operation.write))
    // A field's type says whether it gives a list, so nothing has to be guessed from its wording.
    const isList = operation.response?.content[0]?.schema.items !== undefined
    return operation.write ? outline : { ...outline, action: isList ? 'list' : 'read' }
  })
}
