import type { Catalog } from '../../../catalog/model.ts'
import { memoize } from '../memoize.ts'
import { hashSegment, parsePath, parseSegment } from '../text/paths.ts'
import { ACTIONS } from '../text/verbs.ts'
import { hashText } from '../text/words.ts'
import { packIndex } from './format.ts'
import { createOutlineReader } from './outline.ts'
import { PostingsBuilder } from './postings.ts'
import { createRowReader, type Row } from './rows.ts'
import { createSupplierFinder } from './suppliers.ts'

const toByte = (count: number): number => Math.min(count, 0xff)

/** Joins lists end to end, and gives the offset at which each starts. */
function packRows(lists: number[][]): { starts: number[]; values: number[] } {
  const starts = [0]
  const values: number[] = []
  for (const list of lists) {
    for (const value of list) values.push(value)
    starts.push(values.length)
  }
  return { starts, values }
}

/** Hundreds of near-duplicates must not make their words look common, so each counts as less than one operation. */
function weighDuplicates(rows: Row[]): number[] {
  const sizes = new Map<number, number>()
  for (const { duplicateGroup } of rows) sizes.set(duplicateGroup, (sizes.get(duplicateGroup) ?? 0) + 1)
  return rows.map(({ duplicateGroup }) => 1 / Math.sqrt(sizes.get(duplicateGroup) ?? 1))
}

/** Returns everything that ranking needs to know of one API, as bytes that can be cached and used without parsing. */
export function buildIndex(catalog: Catalog, readOutline = createOutlineReader(catalog)): Uint8Array {
  const postings = new PostingsBuilder(catalog.size)
  const readRow = createRowReader(catalog, postings, readOutline)
  const read = memoize(parseSegment)
  const shortestFirst = catalog.routes
    .map((route) => ({ route, segments: parsePath(route.template ?? route.path, read) }))
    .sort((a, b) => a.segments.length - b.segments.length)
    .map(({ route, segments }) => readRow(route, segments))
  const rows = shortestFirst.toSorted((a, b) => a.route.index - b.route.index)
  const paths = packRows(rows.map(({ path }) => path))
  const titles = packRows(rows.map(({ title }) => title))
  const found = rows.map(createSupplierFinder(shortestFirst))
  const suppliers = packRows(found.map((sources) => sources.map(({ supplier }) => supplier?.route.index ?? -1)))
  return packIndex({
    ...postings.toColumns(weighDuplicates(rows)),
    pathStarts: paths.starts,
    paths: paths.values,
    resourceStarts: rows.map(({ resourceStart }) => toByte(resourceStart)),
    resourceEnds: rows.map(({ resourceEnd }) => toByte(resourceEnd)),
    titleStarts: titles.starts,
    titles: titles.values,
    supplierStarts: suppliers.starts,
    suppliers: suppliers.values,
    searches: packRows(found.map((sources) => sources.map(({ search }) => search?.route.index ?? -1))).values,
    methods: rows.map(({ route }) => hashText(route.method)),
    actions: rows.map(({ action }) => ACTIONS.indexOf(action)),
    traits: rows.map(({ traits }) => traits),
    depths: rows.map(({ segments }) => toByte(segments.reduce((sum, { names }) => sum + Math.min(1, names.length), 0))),
    operationIds: rows.map(({ operationId }) => operationId),
    lastLiterals: rows.map(
      ({ segments }) => segments.findLast((one) => one.literalHash)?.literalHash ?? hashSegment(''),
    ),
  })
}
