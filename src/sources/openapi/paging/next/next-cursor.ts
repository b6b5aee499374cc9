import { normalizeName } from '../../../../catalog/envelope.ts'
import { clip } from '../../../../common/values.ts'
import { isJson } from '../../../../net/response/streams.ts'
import type { ListCall } from '../list-call.ts'
import { getLastName, NOT_ONWARD, PARAMETER, POSITION_WORD } from '../names.ts'
import type { Page } from '../page/page.ts'
import { type Field, formatPath } from '../page/scan-json.ts'
import { isFilled, looksLikeLink } from '../page/signals.ts'
import { type Control, readControl } from '../parameters/controls.ts'
import type { Input } from '../parameters/inputs.ts'
import type { Scheme } from '../parameters/scheme.ts'
import type { Position } from '../position.ts'
import { resolveLink } from './next-link.ts'

const MAX_CURSOR_BYTES = 16_384

/** How a response says to get the next page. */
export type Continuation =
  /** `isGuess` means that the field which gave the cursor is not clearly one. */
  | { position: Position; isGuess?: boolean }
  /** There is a next page, but the response's way to it cannot be used. The text says why. */
  | { unusable: string }

/** A value of the response, and the control that takes it. */
type Match = { control: Control; path: string[]; value: unknown }

function toContinuation(matches: Match[], isGuess = false): Continuation | undefined {
  const settings = matches.map(({ control, value }) => ({ control, value }))
  return matches.length > 0
    ? { position: { strategy: 'cursor', settings, fields: matches.map(formatPath) }, isGuess }
    : undefined
}

function followLink(list: ListCall, page: Page, link: string): Continuation {
  const url = resolveLink(list, link, page.request.url)
  if (url) return { position: { strategy: 'link', settings: [], url } }
  return { unusable: `its next link leads to another origin, ${clip(link.split('?')[0] ?? '', 100)}` }
}

/** Finds a value by its dotted path or its header's name. It may be an object or an array, as DynamoDB's cursors are. */
function findValue({ outline, signals, headers }: Page, name: string): unknown {
  const header = Object.hasOwn(headers, name.toLowerCase())
    ? [{ path: [name], value: headers[name.toLowerCase()] ?? '' }]
    : []
  const field = [...outline.fields, ...signals.fields, ...header].find(
    (own) => formatPath(own) === name && isFilled(own),
  )
  if (field) return field.value
  const json = [...outline.objects, ...outline.lists].find((own) => formatPath(own) === name)?.json
  const text = json && json.length < MAX_CURSOR_BYTES ? json.toString() : ''
  return isJson(text) && !/^[[{]\s*[\]}]$/.test(text) ? JSON.parse(text) : undefined
}

function matchByName(page: Page, name: string, control: Control): Match[] {
  const value = findValue(page, name)
  return value === undefined ? [] : [{ control, path: [name], value }]
}

function followOverride(list: ListCall, page: Page, name: string): Continuation | undefined {
  const value = findValue(page, name)
  if (value === undefined) return undefined
  if (list.override?.param === undefined && looksLikeLink(value)) return followLink(list, page, value)
  const { cursor, after, offset, page: number } = list.scheme.controls
  const control = cursor ?? after ?? offset ?? number
  return control
    ? toContinuation(matchByName(page, name, control))
    : { unusable: `its \`paging\` entry has no \`param\` for "${name}"` }
}

/** Matches fields such as `next_max_id` or `next: { since, id }` to the parameters that they name. */
function matchNamedInputs({ inputs, controls }: Scheme, fields: Field[]): Match[] {
  const matches = fields.flatMap((field) => {
    const name = getLastName(field).replace(/^next(?=.)/, '')
    const isNamed = ({ word, control }: Input): boolean =>
      [word, normalizeName(control.name)].some((own) => own === name || own === getLastName(field))
    const control = inputs.find(isNamed)?.control
    return control ? [{ ...field, control }] : []
  })
  const roles = [controls.cursor, controls.after, controls.before, controls.offset, controls.page]
  const known = roles.flatMap((role) => matches.filter(({ control }) => control.name === role?.name))
  const others = matches.filter((match) => !known.includes(match) && match.control.name !== controls.size?.name)
  // Known kinds of position are alternatives. Other parameters are the parts of one cursor.
  return others.length === 0 || (known[0]?.control.name === controls.cursor?.name && known.length > 0)
    ? known.slice(0, 1)
    : [...known, ...others]
}

/** Chooses the parameter for a cursor whose name matches none. */
function chooseControl(field: Field, { controls, inputs }: Scheme): Control | undefined {
  const { cursor, after, offset, page } = controls
  const isFree = ({ control, word }: Input): boolean =>
    POSITION_WORD.test(word) &&
    !NOT_ONWARD.test(word) &&
    word !== 'token' &&
    !control.numeric &&
    control.in !== 'header'
  const free = inputs.filter(isFree)
  const opaque = cursor ?? after ?? (free.length === 1 ? free[0]?.control : undefined)
  if (!/^\d+$/.test(String(field.value))) return opaque ?? [offset, page].find((own) => own && !own.numeric)
  const name = getLastName(field)
  if (/token|cursor/.test(name)) return opaque ?? offset ?? page
  const counter = /page|number/.test(name) ? page : /offset|start|index/.test(name) ? offset : undefined
  return counter ?? cursor ?? after ?? offset ?? page ?? opaque
}

function matchNextFields({ scheme }: ListCall, page: Page, fields: Field[]): Match[] {
  const [field] = fields
  const named = matchNamedInputs(scheme, fields)
  const control = field && chooseControl(field, scheme)
  if (named.length > 0 || !field || !control) return named
  const takesObject = scheme.inputs.some(
    (input) => input.control === control && input.shape.some(({ type }) => type?.includes('object')),
  )
  const depth = takesObject ? field.path.findIndex((key) => /^(next|last|continu)/i.test(key)) + 1 : 0
  return depth > 0 ? matchByName(page, field.path.slice(0, depth).join('.'), control) : [{ ...field, control }]
}

/** Finds a header that the description of a parameter names as the source of its value. */
function matchDescribedHeader({ scheme }: ListCall, page: Page): Match[] {
  const names = Object.keys(page.headers).filter(
    (name) => name.includes('-') && !/^content-|limit|total|count/.test(name),
  )
  return scheme.inputs.flatMap(({ control, description }) => {
    const name =
      !control.numeric && control.in !== 'header' && names.find((own) => description.toLowerCase().includes(own))
    return name ? matchByName(page, name, control) : []
  })
}

/** Some APIs return the next cursor under a plain name such as `cursor`, where others repeat the one that was sent. */
function guessCursor(list: ListCall, page: Page): Continuation | undefined {
  const { inputs, controls } = list.scheme
  const fields = page.signals.fields.filter(
    (field) => isFilled(field) && !NOT_ONWARD.test(formatPath(field).toLowerCase()),
  )
  for (const field of fields) {
    const name = getLastName(field)
    if (!POSITION_WORD.test(name) && !PARAMETER.cursor.test(name)) continue
    // These usually repeat where this page starts.
    const isEcho = /^(offset|start|from|since)$/.test(name)
    const namesake = inputs.find(({ word }) => word === name)?.control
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

/** Finds the next link or cursor in a response. */
export function findContinuation(list: ListCall, page: Page): Continuation | undefined {
  const { signals, position } = page
  if (list.override?.next !== undefined) return followOverride(list, page, list.override.next)
  if (signals.nextLink) return followLink(list, page, signals.nextLink)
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
      toContinuation(matchNextFields(list, page, fields)) ??
      toContinuation(matchDescribedHeader(list, page)) ??
      reportUnusable(fields[0])
    )
  if (signals.nextFields.length > 0 || position.strategy === 'cursor') return undefined
  return toContinuation(matchDescribedHeader(list, page).slice(0, 1)) ?? guessCursor(list, page)
}
