import type { Route } from '../../catalog/model.ts'
import { resourceAmong, type Segment } from './path-shape.ts'
import { termsOf, wordSet } from './words.ts'

const ID_WORDS = wordSet('id identifier uuid guid sid gid key name slug number code')

export interface Candidate {
  route: Route
  segments: Segment[]
  lists: boolean
  deprecated: boolean
}

const keyOf = (segments: Segment[]): string => segments.map(({ key }) => key).join('/')
const nounOf = (terms: string[]): string => terms.filter((term) => !ID_WORDS.has(term)).join('')

function resourceOf(segments: Segment[]): string {
  const names = segments.flatMap(({ names }) => names)
  return nounOf(names[resourceAmong(names)] ?? [])
}

/**
 * Finds, for each placeholder of a path, the operation that supplies its value, or -1. In order of preference: the read
 * of the collection before it, the plainest list of what it is named after, and the write that creates one.
 * `operations` come plainest first.
 */
export function supplierFinder(operations: Candidate[]): (operation: Candidate) => number[] {
  const reads = new Map<string, Candidate>()
  const creates = new Map<string, Candidate>()
  const lists = new Map<string, Candidate[]>()
  for (const operation of operations) {
    const { route, segments } = operation
    if (operation.deprecated || segments.at(-1)?.key === '{}') continue
    const key = keyOf(segments)
    if (route.method === 'GET') reads.set(key, operation)
    else if (route.method === 'POST') creates.set(key, operation)
    const noun = operation.lists ? resourceOf(segments) : ''
    const known = lists.get(noun) ?? []
    if (noun && known.length < 8) lists.set(noun, [...known, operation])
  }

  /** A list is of no use if it needs a value that the path would not have by then. */
  function listOf(noun: string, before: Segment[]): Candidate | undefined {
    const known = new Set(before.flatMap(({ placeholders }) => placeholders))
    return lists
      .get(noun)
      ?.find(({ segments }) => segments.every(({ placeholders }) => placeholders.every((name) => known.has(name))))
  }

  return ({ route, segments }) => {
    const suppliers: number[] = []
    let collection = ''
    segments.forEach(({ key, placeholders }, position) => {
      for (const name of placeholders) {
        const isWhole = key.startsWith('{}') && placeholders.length === 1 && position > 0
        let supplier = isWhole ? reads.get(collection) : undefined
        if (!supplier && key.startsWith('{}')) {
          const before = segments.slice(0, position)
          supplier = listOf(nounOf(termsOf(name)) || resourceOf(before), before)
          if (isWhole) supplier ??= creates.get(collection)
        }
        suppliers.push(supplier && supplier.route !== route ? supplier.route.index : -1)
      }
      collection = position === 0 ? key : `${collection}/${key}`
    })
    return suppliers
  }
}
