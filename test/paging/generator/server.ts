import { ROW_KINDS } from './design.ts'
import { readParameter } from './operation.ts'
import { buildResponse } from './response.ts'

const encodeCursor = (start) => btoa(`at:${start}`)
const getId = (row) => String(row.id ?? row._id)

function createRows({ length, rows, quirk, size }) {
  const hasNoId = quirk === 'idsRestartOnEachPage'
  return Array.from({ length }, (_, n) => (hasNoId ? { ...ROW_KINDS[rows](n), id: n % size } : ROW_KINDS[rows](n)))
}

function isHidden({ quirk, size, length }, index) {
  if (quirk === 'hidesWholePage') return Math.floor(index / size) === 1
  return quirk === 'hidesRows' && (index === 1 || index === length - 2) && index % size < size - 1
}

/** A list server that behaves as `design` says. `expected` is what a client must give, in order. */
export function createListServer(design) {
  const { scheme, quirk, firstNumber } = design
  const table = createRows(design)
  const expected = table.filter((_, index) => !isHidden(design, index))
  let [requests, scrolled, hasChanged] = [0, 0, false]

  function readSize(request) {
    const asked = Number(readParameter(design, request, design.sizeName) ?? design.size)
    const cap = design.statesSize === 'maximum' ? design.size : 1000
    return { asked, size: scheme === 'none' ? Infinity : Math.min(asked, cap) }
  }

  function findStart(position, { asked, size }) {
    if (position === undefined || quirk === 'ignoresPosition') return 0
    const inclusive = quirk === 'inclusiveBound' ? 1 : 0
    if (scheme === 'page') return Math.max(0, position - firstNumber) * (quirk === 'skipsByUncappedSize' ? asked : size)
    if (scheme === 'offset') return Math.max(0, position - (quirk === 'offsetsFromOne' ? 1 : 0))
    if (scheme === 'lastId') return table.findIndex((row) => getId(row) === position) + 1 - inclusive
    return quirk === 'oneScrollCursor' ? scrolled : Number(atob(position).slice('at:'.length)) - inclusive
  }

  function findNext(start, end, size) {
    if (scheme === 'page') return Math.floor(start / size) + firstNumber + 1
    if (scheme === 'offset') return end + (quirk === 'offsetsFromOne' ? 1 : 0)
    if (scheme === 'lastId') return getId(table[Math.min(end, table.length) - 1])
    return quirk === 'oneScrollCursor' ? 'scroll-1' : encodeCursor(Math.min(end, table.length))
  }

  function changeOnce(start) {
    if (hasChanged || start === 0) return
    hasChanged = true
    if (quirk === 'rowAddedMidway') table.unshift(ROW_KINDS[design.rows](999))
    if (quirk === 'rowRemovedMidway') table.shift()
  }

  function findRefusal(position, start) {
    if (quirk === 'requiresPosition' && position === undefined) return { status: 400, json: {} }
    if (quirk === 'refusesPageZero' && Number(position) === 0) return { status: 422, json: {} }
    if (quirk === 'errorInPlaceOfPage' && start >= 2 * design.size) return { json: { message: 'Too many requests' } }
    if (start === 0 || start < table.length) return undefined
    return { notFoundPastEnd: { status: 404, json: {} }, badRequestPastEnd: { status: 400, json: {} } }[quirk]
  }

  function sliceItems(start, end) {
    const items = table.slice(start, end).filter((_, at) => !isHidden(design, start + at))
    if (quirk === 'unstableOrder' && start === design.size) items[1] = table[0]
    return quirk === 'changingField' ? items.map((item) => ({ ...item, readAt: requests })) : items
  }

  function reply(request) {
    requests++
    if (request.query.get('state') !== 'open') return { json: ['a row that the filter should have left out'] }
    const position = readParameter(design, request, design.position)
    if (scheme === 'cursor' && position !== undefined && !/^(YXQ6|scroll)/.test(position))
      return { status: 400, json: {} }
    const sizes = readSize(request)
    let { size } = sizes
    let start = findStart(position, sizes)
    changeOnce(start)
    const refusal = findRefusal(position, start)
    if (refusal) return refusal
    const { length } = table
    if (start >= length && quirk === 'lastPagePastEnd') start = Math.max(0, Math.ceil(length / size) - 1) * size
    if (start >= length && quirk === 'firstPagePastEnd') start = 0
    if (position === undefined && quirk === 'everythingWithoutPosition') size = Math.max(length, size)
    const available = quirk === 'capsResults' ? 2 * design.size : length
    const end = Math.min(
      start + size - (quirk === 'unevenPages' && start > 0 ? start % 3 : 0),
      Math.max(start, available),
    )
    scrolled = end
    const hasMore = end < available
    const goesOn = hasMore || quirk === 'linksPastEnd' || (quirk === 'cursorOnLastPage' && end > start)
    const next = goesOn ? findNext(start, quirk === 'linksPastEnd' ? start + size : end, size) : undefined
    return buildResponse(design, request, { items: sliceItems(start, end), start, size, length, hasMore, next })
  }

  const pageLength = scheme === 'size' || scheme === 'none' ? Infinity : design.size
  return { reply, expected, countExtraRequests: () => requests - Math.max(1, Math.ceil(design.length / pageLength)) }
}
