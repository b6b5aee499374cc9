import type { Catalog, Route } from '../../catalog/model.ts'
import { detailReader } from './details.ts'
import { FIELD, packIndex, TRAIT } from './index-format.ts'
import { memo } from './memo.ts'
import { outlineOf, proseOf } from './outline.ts'
import { anchorOf, readSegment, type Segment, segmentsOf, splitPath } from './path-shape.ts'
import { PostingsBuilder } from './postings.ts'
import { type Candidate, supplierFinder } from './suppliers.ts'
import { ACTIONS } from './verbs.ts'
import { hashOf, ideographsOf, isSpaceless, termsOf } from './words.ts'

const DESCRIPTION_CHARACTERS = 500

interface Row extends Candidate {
  path: number[]
  resourceStart: number
  resourceEnd: number
  title: number[]
  action: number
  traits: number
  family: number
  operationId: number
}

const byte = (count: number): number => Math.min(count, 0xff)

function startsOf(runs: number[][]): number[] {
  let end = 0
  return [0, ...runs.map((run) => (end += run.length))]
}

function tally<Key>(keys: Iterable<Key>): Map<Key, number> {
  const counts = new Map<Key, number>()
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1)
  return counts
}

/** For each path, how many of the paths lie at or below its last name. */
function reachesOf(paths: Segment[][]): number[] {
  interface Branch {
    reach: number
    below?: Map<string, Branch>
  }
  const root: Branch = { reach: 0 }
  const resources = paths.map((segments) => {
    let branch = root
    let resource = root
    for (const { key, names } of segments) {
      branch.below ??= new Map()
      const next = branch.below.get(key) ?? { reach: 0 }
      branch.below.set(key, next)
      next.reach++
      branch = next
      if (names.length > 0) resource = next
    }
    return resource
  })
  return resources.map(({ reach }) => Math.min(reach, 0xffff))
}

function rowReader(catalog: Catalog, postings: PostingsBuilder): (route: Route, segments: Segment[]) => Row {
  const idsOf = (terms: string[]): number[] => terms.map((term) => postings.idOf(term))
  const withIdeographs = (terms: string[]): string[] => [...terms, ...terms.filter(isSpaceless).flatMap(ideographsOf)]
  const idsOfText = memo((text: string) => idsOf(withIdeographs(termsOf(text))))
  const addText = (text: string, field: number): void => postings.add(idsOfText(text), field)
  const addDetails = detailReader(catalog, addText)

  return (route, segments) => {
    const operation = catalog.operation(route.index)
    const outline = outlineOf(operation, segments, catalog)
    const [path, title] = [idsOf(outline.path), idsOf(outline.title)]
    postings.add(path, FIELD.path)
    postings.add(idsOf(outline.resource), FIELD.resource)
    postings.add(idsOf(withIdeographs(outline.title)), FIELD.title)
    postings.add(idsOf(outline.operationId), FIELD.operationId)
    postings.add(idsOf(outline.verbs), FIELD.verb)
    for (const { names, placeholders } of segments) {
      for (const terms of names) postings.add(idsOf(terms), FIELD.path)
      for (const name of placeholders) addText(name, FIELD.placeholder)
    }
    for (const tag of operation.tags) addText(tag, FIELD.tag)
    for (const text of [operation.summary, operation.description]) {
      if (text) addText(proseOf(text, DESCRIPTION_CHARACTERS), FIELD.description)
    }
    addDetails(operation)
    postings.finishOperation(route.index)
    return {
      route,
      segments,
      path,
      resourceStart: outline.resourceStart,
      resourceEnd: outline.resourceStart + outline.resource.length,
      title,
      action: ACTIONS.indexOf(outline.action),
      traits: outline.traits,
      lists: outline.action === 'list',
      deprecated: (outline.traits & TRAIT.deprecated) !== 0,
      family: hashOf(`${outline.action} ${outline.resource} ${outline.traits & TRAIT.plumbing}`),
      operationId: hashOf(operation.operationId?.toLowerCase() ?? ''),
    }
  }
}

/** Everything that ranking needs to know of one API, as bytes that can be cached and used without parsing. */
export function buildIndex(catalog: Catalog): Uint8Array {
  const postings = new PostingsBuilder(catalog.size)
  const readRow = rowReader(catalog, postings)
  const read = memo(readSegment)
  const plainestFirst = catalog.routes
    .map((route) => ({ route, segments: segmentsOf(route.path, read) }))
    .sort((a, b) => a.segments.length - b.segments.length)
    .map(({ route, segments }) => readRow(route, segments))
  const rows = plainestFirst.toSorted((a, b) => a.route.index - b.route.index)
  const suppliers = rows.map(supplierFinder(plainestFirst))
  const familySizes = tally(rows.map(({ family }) => family))
  const paths = rows.map(({ path }) => path)
  const titles = rows.map(({ title }) => title)
  return packIndex({
    ...postings.columns(rows.map(({ family }) => 1 / Math.sqrt(familySizes.get(family) ?? 1))),
    pathStarts: startsOf(paths),
    paths: paths.flat(),
    resourceStarts: rows.map(({ resourceStart }) => byte(resourceStart)),
    resourceEnds: rows.map(({ resourceEnd }) => byte(resourceEnd)),
    titleStarts: startsOf(titles),
    titles: titles.flat(),
    supplierStarts: startsOf(suppliers),
    suppliers: suppliers.flat(),
    methods: rows.map(({ route }) => hashOf(route.method)),
    actions: rows.map(({ action }) => action),
    traits: rows.map(({ traits }) => traits),
    depths: rows.map(({ segments }) => byte(segments.filter(({ names }) => names.length > 0).length)),
    placeholders: suppliers.map(({ length }) => byte(length)),
    reaches: reachesOf(rows.map(({ segments }) => segments)),
    families: rows.map(({ family }) => family),
    operationIds: rows.map(({ operationId }) => operationId),
    anchors: rows.map(({ route }) => anchorOf(splitPath(route.path).findLast((text) => !text.includes('{')) ?? '')),
  })
}
