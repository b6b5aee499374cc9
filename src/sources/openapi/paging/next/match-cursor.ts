import { normalizeName } from '../../../../catalog/envelope.ts'
import { isJson } from '../../../../net/response/streams.ts'
import type { ListCall } from '../list-call.ts'
import { getLastName, NOT_ONWARD, POSITION_WORD } from '../names.ts'
import type { Page } from '../page/page.ts'
import { type Field, formatPath } from '../page/scan-json.ts'
import { isFilled } from '../page/signals.ts'
import type { Control } from '../parameters/controls.ts'
import type { Input } from '../parameters/inputs.ts'
import type { Scheme } from '../parameters/scheme.ts'

const MAX_CURSOR_BYTES = 16_384

/** A value of the response, and the control that takes it. */
export type Match = { control: Control; path: string[]; value: unknown }

/** Finds a value by its dotted path or its header's name. It may be an object or an array, as DynamoDB's cursors are. */
export function findValue({ outline, signals, headers }: Page, name: string): unknown {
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

export function matchByName(page: Page, name: string, control: Control): Match[] {
  const value = findValue(page, name)
  return value === undefined ? [] : [{ control, path: [name], value }]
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
  // Known kinds of position are alternatives. Other parameters, and those in one object with them, are parts of one cursor.
  const isInOneObject = others.some(({ path }) => /^(next|continue)/i.test(path.at(-2) ?? ''))
  const standsAlone =
    others.length === 0 || (known[0] && known[0].control.name === controls.cursor?.name && !isInOneObject)
  return standsAlone ? known.slice(0, 1) : [...known, ...others]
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

/** Matches the fields that lead to the next page with the parameters that take their values. */
export function matchNextFields({ scheme }: ListCall, page: Page, fields: Field[]): Match[] {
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
export function matchDescribedHeader({ scheme }: ListCall, page: Page): Match[] {
  const names = Object.keys(page.headers).filter(
    (name) => name.includes('-') && !/^content-|limit|total|count/.test(name),
  )
  return scheme.inputs.flatMap(({ control, description }) => {
    const name =
      !control.numeric && control.in !== 'header' && names.find((own) => description.toLowerCase().includes(own))
    return name ? matchByName(page, name, control) : []
  })
}
