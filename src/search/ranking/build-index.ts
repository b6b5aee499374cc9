import type { Catalog } from '../../catalog/model.ts'
import { packIndex } from './index-format.ts'
import { memo } from './memo.ts'
import { anchorOf, readSegment, segmentsOf } from './path-shape.ts'
import { PostingsBuilder } from './postings.ts'
import { type Row, rowReader } from './rows.ts'
import { supplierFinder } from './suppliers.ts'
import { ACTIONS } from './verbs.ts'
import { hashOf } from './words.ts'

const byte = (count: number): number => Math.min(count, 0xff)

/** The runs end to end, and where each starts. */
function joined(runs: number[][]): { starts: Uint32Array; values: Int32Array } {
  const starts = new Uint32Array(runs.length + 1)
  const values = new Int32Array(runs.reduce((sum, run) => sum + run.length, 0))
  let end = 0
  runs.forEach((run, i) => {
    for (const value of run) values[end++] = value
    starts[i + 1] = end
  })
  return { starts, values }
}

/** Hundreds of near-duplicates must not make their words look common, so each counts as less than one operation. */
function sharesOf(rows: Row[]): number[] {
  const sizes = new Map<number, number>()
  for (const { family } of rows) sizes.set(family, (sizes.get(family) ?? 0) + 1)
  return rows.map(({ family }) => 1 / Math.sqrt(sizes.get(family) ?? 1))
}

/** Everything that ranking needs to know of one API, as bytes that can be cached and used without parsing. */
export function buildIndex(catalog: Catalog): Uint8Array {
  const postings = new PostingsBuilder(catalog.size)
  const readRow = rowReader(catalog, postings)
  const read = memo(readSegment)
  const plainestFirst = catalog.routes
    .map((route) => ({ route, segments: segmentsOf(route.template ?? route.path, read) }))
    .sort((a, b) => a.segments.length - b.segments.length)
    .map(({ route, segments }) => readRow(route, segments))
  const rows = plainestFirst.toSorted((a, b) => a.route.index - b.route.index)
  const paths = joined(rows.map(({ path }) => path))
  const titles = joined(rows.map(({ title }) => title))
  const found = rows.map(supplierFinder(plainestFirst))
  const suppliers = joined(found.map((placeholders) => placeholders.map(({ supplier }) => supplier?.route.index ?? -1)))
  return packIndex({
    ...postings.columns(sharesOf(rows)),
    pathStarts: paths.starts,
    paths: paths.values,
    resourceStarts: rows.map(({ resourceStart }) => byte(resourceStart)),
    resourceEnds: rows.map(({ resourceEnd }) => byte(resourceEnd)),
    titleStarts: titles.starts,
    titles: titles.values,
    supplierStarts: suppliers.starts,
    suppliers: suppliers.values,
    searches: found.flat().map(({ search }) => search?.route.index ?? -1),
    methods: rows.map(({ route }) => hashOf(route.method)),
    actions: rows.map(({ action }) => ACTIONS.indexOf(action)),
    traits: rows.map(({ traits }) => traits),
    depths: rows.map(({ segments }) => byte(segments.reduce((sum, { names }) => sum + Math.min(1, names.length), 0))),
    families: rows.map(({ family }) => family),
    operationIds: rows.map(({ operationId }) => operationId),
    anchors: rows.map(
      ({ segments }) => segments.findLast(({ anchor }) => anchor !== undefined)?.anchor ?? anchorOf(''),
    ),
  })
}
