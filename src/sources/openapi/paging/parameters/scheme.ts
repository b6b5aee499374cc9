import type { Shape } from '../../../arguments/shapes.ts'
import { allows } from '../../../arguments/shapes.ts'
import { PARAMETER, type Role } from '../names.ts'
import type { Control } from './controls.ts'
import type { Input } from './inputs.ts'

/** What an operation's inputs show of its paging. */
export interface Scheme {
  inputs: Input[]
  controls: Partial<Record<Role, Control>>
  largestSize?: number
  smallestSize?: number
  defaultSize?: number
  /** The size must be one of a few listed values. */
  hasFixedSizes?: boolean
  /** The first page number and the first offset, only where the spec states them. */
  firstPage?: number
  firstOffset?: number
  /** `after` takes a cursor from the API, and not the id of an item. */
  afterIsOpaque?: boolean
}

const ROLES = Object.keys(PARAMETER) as Role[]
const UNAMBIGUOUS = /^(page.*|perpage|limit|offset|skip|take|cursor|nexttoken)$/

/** In an object such as `filter`, a `limit` or a `page` alone may be a filter. Two such names together are paging. */
function isCandidate({ word, within }: Input, all: Input[]): boolean {
  const siblings = all.filter((other) => other.within === within && UNAMBIGUOUS.test(other.word))
  return within === undefined || (UNAMBIGUOUS.test(word) && (siblings.length > 1 || PARAMETER.cursor.test(word)))
}

/** Names such as `from`, `since` and `size` also stand for times and filters, so the type and description count too. */
function fitsRole(role: Role, { word, control, shape, description }: Input, all: Input[]): boolean {
  const has = (sibling: string): boolean => all.some((other) => other.word === sibling)
  if (allows(shape, 'boolean') || (allows(shape, 'array') && word !== 'searchafter')) return false
  if (control.in === 'header' && /continuation|cursor|pagetoken/.test(word)) return role === 'cursor'
  if (control.in === 'header' && !UNAMBIGUOUS.test(word)) return false
  // Some APIs call their cursor `page` or `offset`, and some their page number `offset`.
  if (/^(page|offset)$/.test(word) && !control.numeric && /cursor|token/i.test(description)) return role === 'cursor'
  if (word === 'offset' && /^(the )?page (number|index)|number of pages/i.test(description)) return role === 'page'
  if (!PARAMETER[role].test(word)) return false
  const isTime =
    shape.some(({ format }) => /date|time/.test(format ?? '')) ||
    /\b(timestamp|date|time|epoch|iso ?8601)\b/i.test(description)
  if (role === 'after' || role === 'before') {
    const isId = word !== 'since' || control.numeric || /\bid\b/i.test(description)
    return /id$|^start|^ending/.test(word) || (!isTime && isId)
  }
  // `first` is a size beside `after`, and an offset beside `max`.
  if (word === 'first' && (role === 'offset') !== has('max')) return false
  if (word === 'max')
    return has('first') || has('offset') || /number of (results|items|records)|page size|to return\b/i.test(description)
  if (word === 'current') return control.numeric && (has('size') || has('pagesize'))
  if (/^(start|startat|from|p|first|top|rows|skipcount)$/.test(word)) return control.numeric && !isTime
  if (/.offset$/.test(word)) return /^(pag|result|row|record|item)/.test(word) || has(word.replace(/offset$/, 'limit'))
  return !/^(size|count)$/.test(word) || control.numeric || /number of/i.test(description)
}

function findInput(role: Role, inputs: Input[]): Input | undefined {
  const fitting = inputs.filter((input) => fitsRole(role, input, inputs) && isCandidate(input, inputs))
  const plainest = role === 'size' ? /page|limit/ : /^offset$/
  return fitting.find(({ word, within }) => !within && plainest.test(word)) ?? fitting[0]
}

const readKeyword = (shape: Shape, key: 'minimum' | 'maximum' | 'default'): number | undefined =>
  shape.map((schema) => Number(schema[key] ?? Number.NaN)).find(Number.isFinite)

/** Many specs give the largest page size only in words. */
function findLargestSize({ shape, description }: Input): number | undefined {
  const listed = shape
    .flatMap((schema) => schema.enum ?? [])
    .map(Number)
    .filter(Number.isFinite)
  const words =
    /\b(?:max(?:imum)?(?: (?:allowed|permitted|possible|value|page size|size|limit|is|of))*|up to|at most|between \d+ (?:and|to)|from \d+ to|(?:larger|greater|more) than|cannot exceed)[\s:=`*]+(\d[\d,]*)/i
  const stated = Number(words.exec(description)?.[1]?.replaceAll(',', ''))
  const largest = listed.length > 0 ? Math.max(...listed) : (readKeyword(shape, 'maximum') ?? stated)
  // The limit of an integer type is not a page size.
  const isPlausible = largest > 1 && largest < 32_767 && largest >= (readKeyword(shape, 'default') ?? 0)
  return isPlausible ? Math.floor(largest) : undefined
}

/** A minimum of 0 says nothing, because generators write it for every unsigned integer. */
function findFirstValue({ shape, description }: Input): number | undefined {
  const inWords = /\b(?:(0|zero)|1|one)[- ](?:based|indexed)/i.exec(description)
  const stated = inWords ? (inWords[1] ? 0 : 1) : readKeyword(shape, 'minimum') === 1 ? 1 : undefined
  return [stated, readKeyword(shape, 'default')].find((value) => value === 0 || value === 1)
}

export function createScheme(inputs: Input[]): Scheme {
  const found: Partial<Record<Role, Input>> = Object.fromEntries(ROLES.map((role) => [role, findInput(role, inputs)]))
  const { size, page, offset, after } = found
  return {
    inputs,
    controls: Object.fromEntries(ROLES.flatMap((role) => (found[role] ? [[role, found[role].control]] : []))),
    largestSize: size && findLargestSize(size),
    smallestSize: size && readKeyword(size.shape, 'minimum'),
    defaultSize: (size && readKeyword(size.shape, 'default')) || undefined,
    hasFixedSizes: size?.shape.some((schema) => schema.enum),
    firstPage: page && findFirstValue(page),
    firstOffset: offset && findFirstValue(offset),
    afterIsOpaque:
      after &&
      (size?.word === 'first' ||
        (/cursor|token/i.test(after.description) && !/\b(id|identifier)\b/i.test(after.description))),
  }
}

/** Returns the size parameter, if the spec allows it to be `size`. */
export function findSizeControl(scheme: Scheme, size: number): Control | undefined {
  const { controls, hasFixedSizes, smallestSize = 1, largestSize = Infinity } = scheme
  return !hasFixedSizes && size >= smallestSize && size <= largestSize ? controls.size : undefined
}
