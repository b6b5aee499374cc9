import { normalizeName } from '../../../../catalog/envelope.ts'
import { looksLikePageSize } from '../checks/signs.ts'
import type { ListCall } from '../list-call.ts'
import { getLastName } from '../names.ts'
import { readBoundaryId } from '../page/ids.ts'
import type { Page } from '../page/page.ts'
import { type Control, readControl, type Setting } from '../parameters/controls.ts'
import { createUndeclaredInput } from '../parameters/inputs.ts'
import { findSizeControl } from '../parameters/scheme.ts'
import type { Position, Strategy } from '../position.ts'
import type { Walk } from '../walk.ts'

/** Most APIs allow this size, even where the spec names no maximum. */
const SAFE_SIZE = 100

/** What is known when a response names no next page, so that the walk must work one out. */
export interface Situation {
  listCall: ListCall
  walk: Walk
  page: Page
  /** The API has said that there is more, so even a parameter that the spec lacks is worth a try. */
  hasMore: boolean
}

/** Returns the parameter of the current strategy, the spec's, or one named like a field that states the position. */
function findCounter(role: 'page' | 'offset', { listCall, page, hasMore }: Situation): Control | undefined {
  if (page.position.strategy === role) return page.position.settings[0]?.control
  const { controls } = listCall.scheme
  if (controls.page || controls.offset || !hasMore || listCall.first.method !== 'GET') return controls[role]
  const echo = page.signals.fields.find((field) => getLastName(field) === role && typeof field.value === 'number')
  return echo && createUndeclaredInput(echo.path.at(-1) ?? role, 'query', echo.value).control
}

/** A server that caps the size may still skip by the size that was asked for, so later pages ask for the cap. */
function keepSize({ listCall, walk, page }: Situation): Setting[] {
  if (page.position.strategy === 'page') return page.position.settings.slice(1)
  const mayBeCapped =
    looksLikePageSize(page.length) && page.length < (page.requestedSize ?? 0) && page.length === walk.pageSize
  const isAtStart = walk.pages === 1 && walk.skipped?.pages === 0
  const control = mayBeCapped && isAtStart && findSizeControl(listCall.scheme, page.length)
  return control ? [{ control, value: page.length }] : []
}

/** Where the first request had no number and the spec states none, page 1 comes next, in case pages start at 0. */
function findNextPage(situation: Situation): Setting[] | undefined {
  const { listCall, walk, page } = situation
  const control = findCounter('page', situation)
  if (!control) return undefined
  const current = page.position.strategy === 'page' ? Number(page.position.settings[0]?.value) : page.number
  if (current === undefined && page.position.strategy !== 'start') return undefined
  // After a first response that held several pages, the next is the page that holds its end.
  const endOfFirst = Math.floor(walk.count / walk.pageSize) + (walk.findings.firstPage === 0 ? 0 : 1)
  const value = walk.skipsAhead ? Math.max(endOfFirst, 2) : (current ?? listCall.scheme.firstPage ?? 0) + 1
  return [{ control, value }, ...keepSize(situation)]
}

function findNextOffset(situation: Situation): Setting[] | undefined {
  const { listCall, walk, page } = situation
  const control = findCounter('offset', situation)
  if (!control) return undefined
  const asked = page.position.strategy === 'offset' ? Number(page.position.settings[0]?.value) : page.offset
  if (asked === undefined && page.position.strategy !== 'start') return undefined
  const echoesOne = page.signals.fields.some(
    (field) => getLastName(field) === normalizeName(control.name) && field.value === 1,
  )
  const current = asked ?? listCall.scheme.firstOffset ?? (echoesOne && /^start/i.test(control.name) ? 1 : 0)
  // Moving by the page's length can repeat items but never skip any. A page with nothing new is passed over whole.
  const step =
    walk.idlePages > 0 && !walk.isRereading ? Math.max(walk.pageSize, page.length) || page.requestedSize : page.length
  return step ? [{ control, value: current + step }] : undefined
}

/** Chooses the parameter that takes the id at each end of the page. */
function chooseIdControls(
  { listCall, page }: Situation,
  first: string,
  last: string,
): Record<'firstId' | 'lastId', Control | undefined> {
  const { after, before, cursor } = listCall.scheme.controls
  const isSet = (control: Control | undefined): boolean => readControl(listCall.first, control) !== undefined
  const { hasMore } = page.signals
  const marker = listCall.scheme.inputs.find(({ control }) => control === cursor && /marker/i.test(control.name))
  const takesIdAsMarker = marker && (hasMore || /\bid\b/i.test(marker.description))
  const takesOnlyCursors = listCall.scheme.afterIsOpaque && !hasMore
  const forward = takesOnlyCursors ? undefined : (after ?? (takesIdAsMarker ? cursor : undefined))
  // `ending_before` walks up the list, and is used only where the script began with it.
  if (/^ending/i.test(before?.name ?? ''))
    return isSet(before) ? { firstId: before, lastId: undefined } : { firstId: undefined, lastId: forward }
  if (takesOnlyCursors) return { firstId: undefined, lastId: undefined }
  if (!forward || !before) return { firstId: undefined, lastId: forward ?? before }
  // `starting_after` follows the order of the list. A plain `after` beside `before` follows the order of the ids.
  const isDescending = /^\d+ \d+$/.test(`${first} ${last}`) && BigInt(first) > BigInt(last)
  const isReversed = isDescending && !hasMore && !/^start/i.test(forward.name)
  if (isReversed && isSet(forward)) return { firstId: forward, lastId: undefined }
  const [lastId, firstId] = isReversed ? [before, forward] : [forward, before]
  // The first page may be the end of the list, as in a chat's history. Going the other way must not undo a script's bound.
  return { lastId, firstId: isSet(forward) || isSet(before) ? undefined : firstId }
}

function findNextId(strategy: 'firstId' | 'lastId', situation: Situation): Setting[] | undefined {
  const { array: items, nouns, position, length } = situation.page
  if (!items || length === 0) return undefined
  const [first, last] = [readBoundaryId(items, 0, nouns), readBoundaryId(items, -1, nouns)]
  if (first === undefined || last === undefined) return undefined
  const control =
    position.strategy === strategy ? position.settings[0]?.control : chooseIdControls(situation, first, last)[strategy]
  return control && [{ control, value: strategy === 'firstId' ? first : last }]
}

/** Where there is nothing but a size, a larger page gives more of the list. */
function findLargerSize({ listCall: { scheme }, page, hasMore }: Situation): Setting[] | undefined {
  const { length, requestedSize = 0 } = page
  if (length < requestedSize || (!hasMore && (scheme.controls.cursor || scheme.afterIsOpaque))) return undefined
  const value = Math.min(length < SAFE_SIZE ? SAFE_SIZE : length * 4, scheme.largestSize ?? Infinity)
  const control = value > length && findSizeControl(scheme, value)
  return control ? [{ control, value }] : undefined
}

const FINDERS = {
  page: findNextPage,
  offset: findNextOffset,
  lastId: (situation: Situation) => findNextId('lastId', situation),
  firstId: (situation: Situation) => findNextId('firstId', situation),
  size: findLargerSize,
}

type OwnStrategy = keyof typeof FINDERS

const isOwnStrategy = (strategy: Strategy): strategy is OwnStrategy => strategy in FINDERS

function listStrategies({ listCall, walk, page }: Situation): OwnStrategy[] {
  const { strategy } = page.position
  if (isOwnStrategy(strategy)) return [strategy]
  // An offset is safer than a page number whose start is unknown, unless the script chose the number.
  const { controls, firstPage } = listCall.scheme
  const isSafer = firstPage === undefined && /offset|skip/i.test(controls.offset?.name ?? '')
  const prefersOffset = page.number === undefined && (page.offset !== undefined || isSafer)
  const counters: OwnStrategy[] = prefersOffset || walk.skipped?.items ? ['offset', 'page'] : ['page', 'offset']
  return strategy === 'start' ? [...counters, 'lastId', 'firstId', 'size'] : counters
}

/** Works out the positions that could follow a page, the best first. Once a strategy is in use, it is the only one. */
export function listNextPositions(situation: Situation): Position[] {
  return listStrategies(situation).flatMap((strategy) => {
    const settings = FINDERS[strategy](situation)
    return settings ? [{ strategy, settings }] : []
  })
}
