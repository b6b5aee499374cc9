import { createHash } from 'node:crypto'
import { isItemsNameWhenAlone, isMetadataName, isUsualItemsName, normalizeName } from '../../../catalog/envelope.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { OPEN_OBJECT, skipSpace } from '../../../net/response/bytes.ts'
import { invalid } from '../request/api.ts'
import { formatNames } from '../request/checks.ts'
import { isAboutPaging } from './names.ts'
import type { Field, List, Outline } from './scan-json.ts'
import { isFilled } from './signals.ts'
import type { Walk } from './walk.ts'

const FIELDS_OF_A_MAP = 10

export const dotted = ({ path }: { path: readonly string[] }): string => path.join('.')

const nameOf = ({ path }: List): string => normalizeName(path.at(-1) ?? '')

const holdsRelations = ({ first }: List): boolean =>
  /"rel(ation)?"\s*:\s*"(self|next|prev|first|last)/.test(first.toString())

const isAside = (list: List): boolean =>
  list.path.some((key) => isMetadataName(key)) || (nameOf(list).endsWith('links') && holdsRelations(list))

const mayBeItems = (list: List): boolean =>
  list.path.length === 1 && isItemsNameWhenAlone(nameOf(list)) && !holdsRelations(list)

const resourceOf = (requestPath: string): string =>
  normalizeName(
    requestPath
      .replace(/\.json$/, '')
      .split('/')
      .at(-1) ?? '',
  )

/** Why a 2xx without items is no empty page. */
export function troubleIn({ fields, lists }: Outline, status: number, walk: Walk): string | undefined {
  const wanted = [walk.items?.join('.'), walk.chosen, walk.override?.items, resourceOf(walk.path)]
  const isError = ({ path: [key = ''] }: List | Field): boolean => /^errors?$/i.test(key)
  const others = lists.filter((list) => !isError(list) || wanted.includes(dotted(list)))
  if (others.some(({ length }) => length > 0)) return undefined
  if (status === 202) return 'the API answered 202, so the list is not ready; try again in a moment'
  const saysSo = (field: Field): boolean =>
    isError(field) ? isFilled(field) : dotted(field) === 'status' && /^(error|fail)/i.test(String(field.value))
  const inFields = others.length === 0 && fields.some(saysSo)
  const said = inFields
    ? fields.map((field) => `${dotted(field)}: ${field.value}`).join(', ')
    : lists.find(({ length }) => length > 0)?.first.toString()
  return said && `the API answered with an error, ${clip(said, 300)}`
}

function detect(lists: readonly List[], requestPath: string): List | undefined {
  const resource = resourceOf(requestPath)
  let left = lists.filter((list) => nameOf(list) === resource || !isAside(list))
  if (left.length === 0 && lists.length === 1) left = lists.filter(mayBeItems)
  const clues: ((list: List) => boolean)[] = [
    (list) => isAboutPaging(list.path, []) && (isUsualItemsName(nameOf(list)) || nameOf(list) === resource),
    (list) => list.length > 0,
    (list) => list.first[skipSpace(list.first, 0)] === OPEN_OBJECT,
    (list) => list.path.length === 1,
    (list) => nameOf(list) === resource,
  ]
  for (const clue of clues) if (left.some(clue)) left = left.filter(clue)
  if (left.length < 2 || left.every(({ length }) => length === 0)) return left[0]
  const names = left.map(dotted)
  throw invalid(
    `The response has several arrays: ${formatNames(names)}.`,
    `Choose one, as in paginate(path, { items: '${names[0]}' }).`,
  )
}

/** The array that holds a page's items. Nothing where the page has none, as many APIs leave an empty one out. */
export function findItems({ lists, fields }: Outline, walk: Walk): List | undefined {
  if (lists[0]?.path.length === 0) return lists[0]
  const chosen = walk.chosen ?? walk.override?.items
  const wanted = walk.items?.join('.') ?? chosen
  const found = wanted === undefined ? detect(lists, walk.path) : lists.find((list) => dotted(list) === wanted)
  if (found) return found
  const others = lists.filter((list) => list.length > 0 && (!isAside(list) || (walk.pages === 0 && mayBeItems(list))))
  const { controls, announcesNext } = walk.scheme
  const isPaged = walk.pages > 0 || announcesNext || walk.override || Object.keys(controls).length > 0
  const isNull = fields.some(
    (field) => field.value === null && (dotted(field) === wanted || isUsualItemsName(dotted(field))),
  )
  // Fields that hold a map of items are not an empty page.
  const nested = fields.filter(({ path }) => !isAboutPaging(path, []))
  const holdsMore =
    wanted === undefined
      ? nested.length >= FIELDS_OF_A_MAP || nested.some(({ path }) => path.length > 2)
      : nested.some(({ path }) => path[0] === wanted)
  if (isNull || (others.length === 0 && !holdsMore && (isPaged || fields.length === 0))) return undefined
  const keys = [...new Set([...lists, ...fields].map(({ path }) => path[0] ?? ''))]
  throw invalid(
    `The response has no array${wanted === undefined ? '' : ` at "${clip(wanted, 60)}"`} to page through. It has: ${formatNames(keys)}.`,
    others.length > 0
      ? `Its arrays are ${formatNames(others.map(dotted))}: choose one with { items }.`
      : 'Use get for this operation.',
  )
}

/** An item's own id, or that of the one thing it wraps (a membership, say, and its user). */
export function idOf(json: Buffer): string | undefined {
  const scalar = (value: unknown): string | undefined =>
    typeof value === 'string' || typeof value === 'number' ? String(value) : undefined
  let item: unknown
  try {
    item = JSON.parse(json.toString())
  } catch {
    return undefined
  }
  if (!isRecord(item)) return scalar(item)
  const wrapped = Object.values(item).flatMap((value) => (isRecord(value) && scalar(value.id)) || [])
  return (
    scalar(item.id ?? item.Id ?? item.ID ?? item._id ?? item.gid ?? item.uuid ?? item.sid) ??
    (wrapped.length === 1 ? wrapped[0] : undefined)
  )
}

/** The same for two pages with the same items at both ends. */
export function fingerprintOf({ length, first, last }: List): string {
  return createHash('sha1').update(`${length} `).update(first).update(last).digest('base64')
}
