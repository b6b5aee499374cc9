import { isItemsNameWhenAlone, isMetadataName, isUsualItemsName, normalizeName } from '../../../../catalog/envelope.ts'
import { clip } from '../../../../common/values.ts'
import { OPEN_OBJECT } from '../../../../net/response/bytes.ts'
import { formatNames, invalid } from '../../../arguments/errors.ts'
import { getLastName, isAboutPaging } from '../names.ts'
import { type Field, formatPath, getItem, type List, type Outline } from './scan-json.ts'

/** An object with this many nested fields is taken to be a map of items, and not an envelope. */
const MIN_MAP_FIELDS = 10

/** What is known of where a response has its items. */
export interface ItemsHint {
  /** The dotted path that earlier pages, the script or the configuration gave. */
  wanted?: string
  /** The last segment of the request's path, normalized. APIs often name the array after it. */
  resource: string
  isFirstPage: boolean
  /** The operation has some way of paging, so a response without an array may be an empty page. */
  isPaged: boolean
}

export const getResourceName = (requestPath: string): string =>
  normalizeName(
    requestPath
      .replace(/\.json$|\/$/, '')
      .split('/')
      .at(-1) ?? '',
  )

const holdsLinks = (list: List): boolean =>
  /"rel(ation)?"\s*:\s*"(self|next|prev|first|last)/.test(getItem(list, 0).toString())

const isMetadata = (list: List): boolean =>
  list.path.some((key) => isMetadataName(key)) || (getLastName(list).endsWith('links') && holdsLinks(list))

const isItemsIfAlone = (list: List): boolean =>
  list.path.length === 1 && isItemsNameWhenAlone(getLastName(list)) && !holdsLinks(list)

function detectItems(lists: readonly List[], resource: string): List | undefined {
  let left = lists.filter((list) => getLastName(list) === resource || !isMetadata(list))
  if (left.length === 0 && lists.length === 1) left = lists.filter(isItemsIfAlone)
  const clues: ((list: List) => boolean)[] = [
    (list) => isAboutPaging(list.path, []) && (isUsualItemsName(getLastName(list)) || getLastName(list) === resource),
    (list) => list.length > 0,
    (list) => getItem(list, 0)[0] === OPEN_OBJECT,
    (list) => list.path.length === 1,
    (list) => getLastName(list) === resource,
  ]
  for (const clue of clues) if (left.some(clue)) left = left.filter(clue)
  if (left.length < 2 || left.every(({ length }) => length === 0)) return left[0]
  const names = left.map(formatPath)
  throw invalid(
    `The response has several arrays: ${formatNames(names)}.`,
    `Choose one, as in paginate(path, { items: '${names[0]}' }).`,
  )
}

/** A next link may lead to the list alone, without the object that held it on the first page. */
const findByPath = (lists: readonly List[], wanted: string): List | undefined =>
  lists.find((list) => formatPath(list) === wanted) ?? lists.find((list) => wanted.endsWith(`.${formatPath(list)}`))

/** Finds the array that holds a page's items. Returns undefined for an empty page that leaves its array out. */
export function findItems({ lists, fields }: Outline, hint: ItemsHint): List | undefined {
  if (lists[0]?.path.length === 0) return lists[0]
  // Some APIs give a bare array until they are asked for a page, and an envelope from then on.
  const wanted = hint.wanted || undefined
  const found = wanted === undefined ? detectItems(lists, hint.resource) : findByPath(lists, wanted)
  const isUsual = (field: Field | List): boolean =>
    isUsualItemsName(getLastName(field)) || getLastName(field) === hint.resource
  const isBesideNull = fields.some((field) => field.value === null && field.path.length === 1 && isUsual(field))
  if (found && (wanted !== undefined || isUsual(found) || !isBesideNull)) return found
  const others = lists.filter(
    (list) => list.length > 0 && (!isMetadata(list) || (hint.isFirstPage && isItemsIfAlone(list))),
  )
  const isItemsField = (field: Field): boolean =>
    formatPath(field) === wanted || ((others.length === 0 || field.path.length === 1) && isUsual(field))
  const isNull = fields.some((field) => field.value === null && isItemsField(field))
  const nested = fields.filter(({ path }) => !isAboutPaging(path, []) && !isMetadataName(path[0] ?? ''))
  const holdsMap =
    wanted === undefined
      ? nested.length >= MIN_MAP_FIELDS || nested.some(({ path }) => path.length > 2)
      : nested.some(({ path }) => path[0] === wanted)
  if (isNull || (others.length === 0 && !holdsMap && (hint.isPaged || fields.length === 0))) return undefined
  const keys = [...new Set([...lists, ...fields].map(({ path }) => path[0] ?? ''))]
  throw invalid(
    `The response has no array${wanted === undefined ? '' : ` at "${clip(wanted, 60)}"`} to page through. It has: ${formatNames(keys)}.`,
    others.length > 0
      ? `Its arrays are ${formatNames(others.map(formatPath))}: choose one with { items }.`
      : 'Use get for this operation.',
  )
}
