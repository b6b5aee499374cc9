import { clip } from '../../../../common/values.ts'
import type { ListCall } from '../list-call.ts'
import { getLastName, NOT_ONWARD, PARAMETER, POSITION_WORD } from '../names.ts'
import type { Page } from '../page/page.ts'
import { type Field, formatPath } from '../page/scan-json.ts'
import { isFilled, looksLikeLink } from '../page/signals.ts'
import { readControl, readNumber } from '../parameters/controls.ts'
import type { Position } from '../position.ts'
import type { Walk } from '../walk.ts'
import { findValue, type Match, matchByName, matchDescribedHeader, matchNextFields } from './match-cursor.ts'
import { resolveLink, restoreFilters } from './next-link.ts'

/** How a response says to get the next page. */
export type Continuation =
  /** `isGuess`: the field that gave the cursor is not clearly one. `plainUrl`: the link before filters were added. */
  | { position: Position; isGuess?: boolean; plainUrl?: string }
  /** There is a next page, but the response's way to it cannot be used. The text says why. */
  | { unusable: string }

function toContinuation(matches: Match[], isGuess = false): Continuation | undefined {
  const settings = matches.map(({ control, value }) => ({ control, value }))
  return matches.length > 0
    ? { position: { strategy: 'cursor', settings, fields: matches.map(formatPath) }, isGuess }
    : undefined
}

function followLink(listCall: ListCall, page: Page, link: string): Continuation {
  const url = resolveLink(listCall, link, page.request.url)
  if (url) return { position: { strategy: 'link', settings: [], url } }
  return { unusable: `its next link leads to another origin, ${clip(link.split('?')[0] ?? '', 100)}` }
}

function followOverride(listCall: ListCall, page: Page, name: string): Continuation | undefined {
  const value = findValue(page, name)
  if (value === undefined) return undefined
  if (listCall.override?.param === undefined && looksLikeLink(value)) return followLink(listCall, page, value)
  const { cursor, after, offset, page: number } = listCall.scheme.controls
  const control = cursor ?? after ?? offset ?? number
  return control
    ? toContinuation(matchByName(page, name, control))
    : { unusable: `its \`paging\` entry has no \`param\` for "${name}"` }
}

/** Some APIs return the next cursor under a plain name such as `cursor`, where others repeat the one that was sent. */
function guessCursor(listCall: ListCall, page: Page): Continuation | undefined {
  const { inputs, controls } = listCall.scheme
  const fields = page.signals.fields.filter(
    (field) => isFilled(field) && !NOT_ONWARD.test(formatPath(field).toLowerCase()),
  )
  for (const field of fields) {
    const name = getLastName(field)
    const namesake = inputs.find(({ word }) => word === name)?.control
    // Beside a flag for more, an offset that is not the one sent is where the next page starts.
    const isNextOffset =
      /offset$/.test(name) &&
      page.signals.hasMore &&
      namesake &&
      Number(field.value) > (readNumber(page.request, namesake) ?? 1) + 1
    if (isNextOffset) return toContinuation([{ ...field, control: namesake }], true)
    if (!POSITION_WORD.test(name) && !PARAMETER.cursor.test(name)) continue
    // These usually repeat where this page starts.
    const isEcho = /^(offset|start|from|since)$/.test(name)
    if (isEcho && (name !== 'offset' || namesake?.numeric !== false || /^\d+$/.test(String(field.value)))) continue
    const control = namesake ?? (name === 'lastid' ? controls.after : (controls.cursor ?? controls.after))
    if (control && readControl(page.request, control) === String(field.value)) continue
    if (control && !/^start/.test(name)) return toContinuation([{ ...field, control }], true)
    if (!control && PARAMETER.cursor.test(name) && page.length > 0) return reportUnusable(field)
  }
  return undefined
}

const reportUnusable = (field: Field): Continuation => ({
  unusable: `the response has "${clip(formatPath(field), 60)}", and the spec has no parameter for it`,
})

function findLinkOrCursor(listCall: ListCall, page: Page): Continuation | undefined {
  const { signals, position } = page
  if (listCall.override?.next !== undefined) return followOverride(listCall, page, listCall.override.next)
  if (signals.nextLink) return followLink(listCall, page, signals.nextLink)
  if (position.strategy === 'link') return undefined
  const sameAsBefore = position.settings.flatMap(({ control }, at) =>
    position.fields?.[at] ? matchByName(page, position.fields[at], control) : [],
  )
  if (sameAsBefore.length > 0) return toContinuation(sameAsBefore)

  const fields = signals.nextFields.filter(isFilled)
  // Beside `next: null`, an `after` only marks the last item.
  const hasNullNext = signals.nextFields.some((field) => getLastName(field) === 'next' && field.value === null)
  if (hasNullNext && !signals.hasMore && fields.every((field) => getLastName(field) === 'after')) return undefined
  if (fields[0])
    return (
      toContinuation(matchNextFields(listCall, page, fields)) ??
      toContinuation(matchDescribedHeader(listCall, page)) ??
      reportUnusable(fields[0])
    )
  if (signals.nextFields.length > 0 || position.strategy === 'cursor') return undefined
  return toContinuation(matchDescribedHeader(listCall, page).slice(0, 1)) ?? guessCursor(listCall, page)
}

/** Finds the next link or cursor in a response, and fits it to the script's call. */
export function findContinuation(listCall: ListCall, walk: Walk, page: Page): Continuation | undefined {
  const found = findLinkOrCursor(listCall, page)
  if (!found || 'unusable' in found) return found
  const { position } = found
  if (position.url !== undefined) {
    const url = walk.findings.refusesFiltersInLinks ? position.url : restoreFilters(listCall, position.url)
    return url === position.url ? found : { position: { ...position, url }, plainUrl: position.url }
  }
  // A cursor replaces the offset at which the script began.
  const { offset } = listCall.scheme.controls
  const isReplaced =
    offset &&
    readNumber(listCall.first, offset) &&
    position.settings.every(({ control }) => control.name !== offset.name)
  return isReplaced
    ? { ...found, position: { ...position, settings: [...position.settings, { control: offset, value: undefined }] } }
    : found
}
