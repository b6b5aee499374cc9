import { normalizeName } from '../../../../catalog/envelope.ts'
import { clip } from '../../../../common/values.ts'
import { invalid } from '../../../arguments/errors.ts'
import type { SourceResponse } from '../../../types.ts'
import type { OpenApiRequest } from '../../request/describe.ts'
import { type ListCall, readCounters } from '../list-call.ts'
import { getLastName } from '../names.ts'
import { readNumber } from '../parameters/controls.ts'
import { declaresNext } from '../parameters/operation.ts'
import type { Position } from '../position.ts'
import type { PageRecord, Walk } from '../walk.ts'
import { hashItems, readIds } from './ids.ts'
import { findItems, getResourceName } from './items.ts'
import { findProblem } from './problems.ts'
import { type List, type Outline, scanJson } from './scan-json.ts'
import { readSignals, type Signals } from './signals.ts'
import { readTotals, type Totals, toSingular } from './totals.ts'

/** One response of a walk, with the request that it answers. */
export interface Page extends PageRecord, Totals {
  request: OpenApiRequest
  headers: Record<string, string>
  outline: Outline
  signals: Signals
  /** Absent where an empty page leaves its array out. */
  array?: List
  length: number
  /** The singular names of the items. */
  nouns: string[]
  /** The page size that the request asked for, or else the spec's default. */
  requestedSize?: number
}

function scanResponse({ kind, body, headers }: SourceResponse): Outline {
  const isNull = body.length === 4 && Buffer.from(body).toString() === 'null'
  if (kind === 'empty' || isNull) return { fields: [], lists: [], objects: [] }
  try {
    if (kind === 'json') return scanJson(body)
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error
  }
  throw invalid(
    `The response (${clip(headers['content-type'] ?? kind, 60)}) is not a JSON list to page through.`,
    'Use get for this operation.',
  )
}

export function parsePage(
  listCall: ListCall,
  walk: Walk,
  asked: { position: Position; request: OpenApiRequest },
  response: SourceResponse,
): Page | { stuck: string } {
  const { api, first, scheme, override } = listCall
  const { headers, status } = response
  const { controls, defaultSize } = scheme
  const outline = scanResponse(response)
  const hint = {
    wanted: walk.itemsPath?.join('.') ?? walk.itemsOption ?? override?.items,
    resource: getResourceName(first.path),
    isFirstPage: walk.pages === 0,
    isPaged:
      walk.pages > 0 ||
      Object.keys(controls).length > 0 ||
      Boolean(override ?? (first.operation && declaresNext(api.catalog, first.operation))),
  }
  const problem = findProblem(outline, status, hint)
  if (problem) return { stuck: problem }
  const list = findItems(outline, hint)
  const signals = readSignals(outline, headers, list?.path ?? walk.itemsPath ?? [])
  const nouns = [hint.resource, list ? getLastName(list) : ''].filter(Boolean).map(toSingular)
  // Where the size parameter is called `count`, a field of that name may only repeat it.
  const size = readNumber(asked.request, controls.size)
  const counts = signals.fields.filter(
    (field) => getLastName(field) !== normalizeName(controls.size?.name ?? '') || field.value !== (size ?? defaultSize),
  )
  return {
    ...asked,
    ...readTotals(counts, nouns),
    ...{ headers, outline, signals, array: list, nouns },
    length: list?.length ?? 0,
    hashes: list ? hashItems(list) : [],
    ids: list && walk.findings.hasUniqueIds !== false ? readIds(list, nouns) : undefined,
    ...readCounters(listCall, asked.request),
    statedNumber: signals.pageNumber,
    requestedSize: size ?? defaultSize,
  }
}

export const toRecord = ({ position, hashes, ids, number, offset, statedNumber }: Page): PageRecord => ({
  statedNumber,
  position,
  hashes,
  ids,
  number,
  offset,
})

/** Returns what identifies each item: its id if it has one, and else its checksum. */
export const getItemKeys = ({ ids, hashes }: PageRecord): (string | number)[] => ids ?? hashes
