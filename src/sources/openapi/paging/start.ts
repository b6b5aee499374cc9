import { KeyholeError } from '../../../common/errors.ts'
import { isRecord } from '../../../common/values.ts'
import { invalid } from '../../arguments/errors.ts'
import { toReadable } from '../../arguments/files.ts'
import type { Call } from '../../types.ts'
import type { Api } from '../request/api.ts'
import { prepare } from '../request/prepare.ts'
import { isAbsent } from '../request/styles.ts'
import { findTarget } from '../request/target.ts'
import { describeListCall, type ListCall } from './list-call.ts'
import { applySettings, type Control, readControl, readNumber, type Setting } from './parameters/controls.ts'
import { listDeclaredInputs } from './parameters/inputs.ts'
import { findMaskedCursor } from './parameters/operation.ts'
import { createScheme } from './parameters/scheme.ts'
import { START } from './position.ts'
import type { Walk } from './walk.ts'

const FIELD_MASK: Control = { name: 'fields', in: 'query', keys: ['fields'], numeric: false }

/** Chooses GET, unless the call has a body or the path has only POST. */
function chooseMethod(api: Api, { method, path, options }: Call): string {
  if (method.toUpperCase() !== 'GET') return method
  const findOperation = (own: string) => {
    try {
      return findTarget(api, own, path, () => undefined).operation
    } catch (error) {
      if (error instanceof KeyholeError) return undefined
      throw error
    }
  }
  const get = findOperation('GET')
  if (get && (isAbsent(options.body) || get.body)) return 'GET'
  const other = ['QUERY', 'POST'].find((own) => {
    const operation = findOperation(own)
    if (!operation || !get || own === 'QUERY') return operation !== undefined
    // Where the path also has a GET, its POST creates something unless it shows that it pages.
    const { controls } = createScheme(listDeclaredInputs(api.catalog, operation))
    return Object.keys(controls).some((role) => role !== 'size')
  })
  return other ?? (get || isAbsent(options.body) ? 'GET' : 'POST')
}

/** Asks for the largest page, unless the script set a size, or a page number that depends on the size. */
function chooseSize({ first, scheme }: ListCall, max: number): Setting[] {
  const { controls, largestSize, smallestSize = 1, hasFixedSizes, firstPage = 1 } = scheme
  const { size: control, page } = controls
  if (!control || !largestSize || readControl(first, control) || (readNumber(first, page) ?? 0) > firstPage) return []
  // OData's `$top` limits the whole list, and not one page.
  if (/top$/i.test(control.name)) return []
  const value = hasFixedSizes ? largestSize : Math.max(Math.min(largestSize, Math.ceil(max)), smallestSize)
  return [{ control, value }]
}

/**
 * Sends the first page number or offset where the spec states or requires it, because some servers give everything
 * without one. Where it is not stated, 1 could skip a page, so a required number starts at 0.
 */
function chooseFirstPosition({ first, scheme }: ListCall): Setting[] {
  const { page, offset, cursor } = scheme.controls
  const counters = [
    { control: page, stated: scheme.firstPage },
    { control: offset, stated: scheme.firstOffset },
  ]
  // Servers that take several kinds of position may refuse two at once.
  const isOnlyKind = !cursor && !(page && offset)
  return counters.flatMap(({ control, stated }) => {
    if (!control || readControl(first, control) !== undefined) return []
    const isRequired = scheme.inputs.some((input) => input.control.name === control.name && input.required)
    return isRequired || (isOnlyKind && stated !== undefined) ? [{ control, value: stated ?? 0 }] : []
  })
}

/** A field mask that left out the cursor would make the first page look like the last. */
function unmaskCursor({ api, first }: ListCall): Setting[] {
  const mask = readControl(first, FIELD_MASK)
  const cursor = mask && first.operation && findMaskedCursor(mask, api.catalog, first.operation)
  return cursor ? [{ control: FIELD_MASK, value: `${cursor},${mask}` }] : []
}

function findSkipped({ first, scheme }: ListCall): Walk['skipped'] {
  const { cursor, after, before, page, offset } = scheme.controls
  if ([cursor, after, before].some((control) => readControl(first, control))) return undefined
  const number = readNumber(first, page)
  return {
    items: Math.max(0, (readNumber(first, offset) ?? 0) - (scheme.firstOffset ?? 0)),
    pages: Math.max(0, (number ?? 0) - (scheme.firstPage ?? 1)),
    isPageChosen: number !== undefined,
  }
}

export function startWalk(api: Api, given: Call): Walk {
  const { max, items, ...options } = given.options
  if (!isAbsent(max) && !(typeof max === 'number' && max >= 0))
    throw invalid('The option "max" must be a number of items.')
  if (!isAbsent(items) && typeof items !== 'string')
    throw invalid('The option "items" must name the array, such as \'data.rows\'.')
  if (!isAbsent(options.body) && !isRecord(options.body)) throw invalid('paginate takes a body only as an object.')
  const own: Call = { method: chooseMethod(api, given), path: given.path, options }
  const listCall = describeListCall(api, own)
  const settings = [
    ...chooseSize(listCall, max ?? Infinity),
    ...chooseFirstPosition(listCall),
    ...unmaskCursor(listCall),
  ]
  const call = applySettings(own, settings)
  if (listCall.first.operation?.body?.required && call.method !== 'GET') call.options.body ??= {}
  // This checks the call while it still has its `undefined` values, which JSON drops.
  prepare(api, call)
  return {
    version: 2,
    // The journal keeps JSON, in which a BigInt is its digits.
    call: { ...call, options: toReadable(call.options) as Call['options'] },
    max: max === Infinity ? undefined : (max ?? undefined),
    itemsOption: items ?? undefined,
    skipped: findSkipped(listCall),
    position: START,
    ...{ count: 0, pages: 0, idlePages: 0, pageSize: 0, reach: 0, totals: [], findings: {}, doubts: {} },
  }
}
