import { memoize } from '../memoize.ts'
import { findResourceIndex, type Segment } from '../text/paths.ts'
import { extractTerms, toWordSet } from '../text/words.ts'
import { TRAIT } from './format.ts'
import type { Row } from './rows.ts'

const ID_WORDS = toWordSet('id identifier uuid guid sid gid key name slug number code path')
const SEARCH_WORDS = toWordSet('search lookup autocomplete query')
const MAX_LISTS = 8
/** The user would simply give such a value, so a list of all users is not offered as its supplier. */
const PERSONAL_IDENTIFIER = /^(?:user_?name|login|handle|e_?mail)$/i

/** A tree of the paths, in which the names of placeholders are ignored. */
interface PathNode {
  children?: Map<string, PathNode>
  read?: Row
}

function getChild(node: PathNode, key: string): PathNode {
  node.children ??= new Map()
  const child = node.children.get(key) ?? {}
  node.children.set(key, child)
  return child
}

const toNoun = (terms: string[]): string =>
  terms.flatMap((term) => (ID_WORDS.has(term) ? [] : term === 'username' ? 'user' : term)).join('')

/** Many paths share each segment, so its noun is worked out once. It is null if the segment names no resource. */
const segmentNouns = new WeakMap<Segment, string | null>()

function getSegmentNoun(segment: Segment): string | null {
  let noun = segmentNouns.get(segment)
  if (noun === undefined) {
    const terms = segment.names[findResourceIndex(segment.names)]
    noun = terms ? toNoun(terms) : null
    segmentNouns.set(segment, noun)
  }
  return noun
}

const getResourceNoun = (segments: Segment[]): string =>
  segments.map(getSegmentNoun).findLast((noun) => noun !== null) ?? ''

/** Returns `customer` for `/customers/search`, `/search/customers` and `/searchCustomers`, and '' for `/search`. */
function getSearchedNoun({ segments }: Row): string {
  const names = segments.flatMap(({ names }) => names.map((terms) => terms.filter((term) => !SEARCH_WORDS.has(term))))
  return names.findLast((terms) => terms.length > 0)?.join('') ?? ''
}

const listsAllUsers = ({ action, path, segments }: Row): boolean =>
  action === 'list' && path.length === 1 && getResourceNoun(segments) === 'user'

const readsSelf = ({ action, traits, path, route }: Row): boolean =>
  action === 'read' && traits === TRAIT.self && path.length === 1 && !route.path.includes('{')

/**
 * Returns a function that finds, for each placeholder of a path, the operation that supplies its value and the search that finds it by
 * name. The supplier is the list just before it in the path, or else the shortest list of what it is named after, or else
 * any read just before it. `rows` must have the shortest paths first.
 */
export function createSupplierFinder(rows: Row[]): (row: Row) => { supplier?: Row; search?: Row }[] {
  const root: PathNode = {}
  const getLists = memoize((_noun: string): Row[] => [])
  const getPlaceholderNoun = memoize((name: string) => toNoun(extractTerms(name)))
  const self = rows.find(readsSelf)
  const searches = rows.filter(
    ({ traits, segments }) =>
      traits & TRAIT.search &&
      !(traits & (TRAIT.deprecated | TRAIT.auxiliary)) &&
      segments.every(({ placeholders }) => placeholders.length === 0),
  )
  const searchesByNoun = new Map(searches.toReversed().map((row) => [getSearchedNoun(row), row]))
  for (const row of rows) {
    if (row.traits & (TRAIT.deprecated | TRAIT.item | TRAIT.auxiliary | TRAIT.cannotSupplyIds)) continue
    const node = row.segments.reduce((above, { key }) => getChild(above, key), root)
    if (row.route.method === 'GET') node.read = row
    const lists = row.action === 'list' ? getLists(getResourceNoun(row.segments)) : undefined
    if (lists && lists.length < MAX_LISTS) lists.push(row)
  }

  /** Skips lists that need a placeholder which does not come earlier in this path. */
  function findListByNoun(name: string, before: Segment[]): Row | undefined {
    const noun = getPlaceholderNoun(name) || getResourceNoun(before)
    const isKnown = (needed: string): boolean => before.some(({ placeholders }) => placeholders.includes(needed))
    const list = getLists(noun).find(({ segments }) =>
      segments.every(({ placeholders }) => placeholders.every(isKnown)),
    )
    return (noun && list) || (noun === 'user' ? self : undefined)
  }

  return (row) => {
    const suppliers: { supplier?: Row; search?: Row }[] = []
    let above: PathNode | undefined = root
    row.segments.forEach(({ key, placeholders }, position) => {
      const collection = position > 0 && placeholders.length === 1 ? above : undefined
      const listed = collection?.read?.action === 'list' ? collection.read : undefined
      // What is being added is not yet in the list that it is added to.
      const isAdded = row.action === 'create' && position === row.segments.length - 1
      for (const name of placeholders) {
        const named = (): Row | undefined => findListByNoun(name, row.segments.slice(0, position))
        const found = !key.startsWith('{}') ? undefined : isAdded ? named() : (listed ?? named() ?? collection?.read)
        const nouns = [getPlaceholderNoun(name), getResourceNoun(row.segments.slice(0, position))].filter(Boolean)
        const ownSearch = nouns.map((noun) => searchesByNoun.get(noun)).find(Boolean)
        const listsEveryone = PERSONAL_IDENTIFIER.test(name) && found !== undefined && listsAllUsers(found)
        const isUseless = found === row || listsEveryone || (isAdded && (found === listed || found === self))
        // A search with no noun in its path covers everything.
        const search = ownSearch ?? searchesByNoun.get('')
        suppliers.push({ supplier: isUseless ? undefined : (found ?? ownSearch), search })
      }
      above = above?.children?.get(key)
    })
    return suppliers
  }
}
