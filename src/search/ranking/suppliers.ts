import { TRAIT } from './index-format.ts'
import { memo } from './memo.ts'
import { resourceAmong, type Segment } from './path-shape.ts'
import type { Row } from './rows.ts'
import { termsOf, wordSet } from './words.ts'

const ID_WORDS = wordSet('id identifier uuid guid sid gid key name slug number code path')
const MOST_LISTS = 8
/** A person knows these values, so a list of everyone is no way to get one. */
const KNOWN_BY_HEART = /^(?:user_?name|login|handle|e_?mail)$/i

/** The paths as a tree, whatever they call their placeholders. */
interface Branch {
  below?: Map<string, Branch>
  read?: Row
}

function branchBelow(branch: Branch, key: string): Branch {
  branch.below ??= new Map()
  let next = branch.below.get(key)
  if (!next) {
    next = {}
    branch.below.set(key, next)
  }
  return next
}

const nounOf = (terms: string[]): string =>
  terms
    .filter((term) => !ID_WORDS.has(term))
    .join('')
    .replace(/^username$/, 'user')

function resourceOf(segments: Segment[]): string {
  const names = segments.findLast(({ names }) => resourceAmong(names) >= 0)?.names ?? []
  return nounOf(names[resourceAmong(names)] ?? [])
}

const readsSelf = ({ action, traits, path, route }: Row): boolean =>
  action === 'read' && traits === TRAIT.self && path.length === 1 && !route.path.includes('{')

/**
 * Finds, for each placeholder of a path, the operation that supplies its value, and the search that finds it by a name. In order of preference: the list
 * just before it in the path, the plainest list of what it is named after, then any read just before it. Never a write.
 * `rows` come plainest first.
 */
export function supplierFinder(rows: Row[]): (row: Row) => { supplier?: Row; search?: Row }[] {
  const root: Branch = {}
  const listsOf = memo((_noun: string): Row[] => [])
  const nounOfName = memo((name: string) => nounOf(termsOf(name)))
  const self = rows.find(readsSelf)
  const searches = rows.filter(
    ({ traits, segments }) =>
      traits & TRAIT.finder &&
      !(traits & (TRAIT.deprecated | TRAIT.plumbing)) &&
      segments.every(({ placeholders }) => placeholders.length === 0),
  )
  const searchesByNoun = new Map(
    searches.toReversed().map((row) => [resourceOf(row.segments).replace(/^search|search$/, ''), row]),
  )
  for (const row of rows) {
    if (row.traits & (TRAIT.deprecated | TRAIT.item | TRAIT.plumbing | TRAIT.noSupplier)) continue
    const branch = row.segments.reduce((above, { key }) => branchBelow(above, key), root)
    if (row.route.method === 'GET') branch.read = row
    const lists = row.action === 'list' ? listsOf(resourceOf(row.segments)) : undefined
    if (lists && lists.length < MOST_LISTS) lists.push(row)
  }

  /** A list is of no use if it needs a value that the path would not have by then. */
  function byNoun(name: string, before: Segment[]): Row | undefined {
    const noun = nounOfName(name) || resourceOf(before)
    const isKnown = (needed: string): boolean => before.some(({ placeholders }) => placeholders.includes(needed))
    const list = noun
      ? listsOf(noun).find(({ segments }) => segments.every(({ placeholders }) => placeholders.every(isKnown)))
      : undefined
    return list ?? (noun === 'user' ? self : undefined)
  }

  return (row) => {
    const suppliers: { supplier?: Row; search?: Row }[] = []
    let above: Branch | undefined = root
    row.segments.forEach(({ key, placeholders }, position) => {
      const collection = position > 0 && placeholders.length === 1 ? above : undefined
      const listed = collection?.read?.action === 'list' ? collection.read : undefined
      // What is being added is not yet in the list that it is added to.
      const isAdded = row.action === 'create' && position === row.segments.length - 1
      for (const name of placeholders) {
        const named = (): Row | undefined => byNoun(name, row.segments.slice(0, position))
        const found = !key.startsWith('{}') ? undefined : isAdded ? named() : (listed ?? named() ?? collection?.read)
        const nouns = [nounOfName(name), resourceOf(row.segments.slice(0, position))].filter(Boolean)
        const ownSearch = nouns.map((noun) => searchesByNoun.get(noun)).find(Boolean)
        const listsEveryone =
          KNOWN_BY_HEART.test(name) &&
          found?.action === 'list' &&
          resourceOf(found.segments) === 'user' &&
          found.path.length === 1
        const isUseless = found === row || listsEveryone || (isAdded && (found === listed || found === self))
        // A search with no noun in its path covers everything.
        suppliers.push({
          supplier: isUseless ? undefined : (found ?? ownSearch),
          search: ownSearch ?? searchesByNoun.get(''),
        })
      }
      above = above?.below?.get(key)
    })
    return suppliers
  }
}
