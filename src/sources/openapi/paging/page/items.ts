import { isItemsNameWhenAlone, isMetadataName, isUsualItemsName, normalizeName } from '../../../../catalog/envelope.ts'
import { clip } from '../../../../common/values.ts'
import { OPEN_OBJECT } from '../../../../net/response/bytes.ts'
import { invalid } from '../../request/api.ts'
import { formatNames } from '../../request/checks.ts'
import { getLastName, isAboutPaging } from '../names.ts'
import { type Field, formatPath, getItem, type List, type Outline } from './scan-json.ts'

/** An object with this many nested fields is taken to be a map of items, and not an envelope. */
const MIN_MAP_FIELDS = 10

/** What an API says when it is asked for a page past the end. */
export const PAST_THE_END =
  /invalid page|page.{0,30}(out of range|not exist)|no (more|further) |no (results|records|items|data)\b/i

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

/** Explains why a successful response without items is not an empty page. */
export function findProblem({ fields, lists }: Outline, status: number, hint: ItemsHint): string | undefined {
  const isError = ({ path: [key = ''] }: List | Field): boolean => /^errors?$/i.test(key)
  const others = lists.filter((list) => !isError(list) || [hint.wanted, hint.resource].includes(formatPath(list)))
  if (others.some(({ length }) => length > 0)) return undefined
  if (status === 202) return 'the API answered 202, so the list is not ready; try again in a moment'
  const reportsError = (field: Field): boolean => {
    const [name, text] = [formatPath(field), String(field.value)]
    if (!field.value || PAST_THE_END.test(text)) return false
    if (name === 'status') return /^(error|fail)/i.test(text)
    // Earlier pages had an array, so a message in its place is no empty page.
    return (
      isError(field) || (!hint.isFirstPage && /^(message|msg|detail|note)$/i.test(name) && !/^(ok|success)/i.test(text))
    )
  }
  const errorList = lists.find(({ length }) => length > 0)
  const said =
    others.length === 0 && fields.some(reportsError)
      ? fields.map((field) => `${formatPath(field)}: ${field.value}`).join(', ')
      : errorList && getItem(errorList, 0).toString()
  return said && `the API answered with an error, ${clip(said, 300)}`
}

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

/** Finds the array that holds a page's items. Returns undefined for an empty page that leaves its array out. */
export function findItems({ lists, fields }: Outline, hint: ItemsHint): List | undefined {
  if (lists[0]?.path.length === 0) return lists[0]
  // Some APIs give a bare array until they are asked for a page, and an envelope from then on.
  const wanted = hint.wanted || undefined
  const found =
    wanted === undefined ? detectItems(lists, hint.resource) : lists.find((list) => formatPath(list) === wanted)
  if (found) return found
  const others = lists.filter(
    (list) => list.length > 0 && (!isMetadata(list) || (hint.isFirstPage && isItemsIfAlone(list))),
  )
  const isItemsField = (field: Field): boolean =>
    formatPath(field) === wanted ||
    ((others.length === 0 || field.path.length === 1) &&
      (isUsualItemsName(getLastName(field)) || getLastName(field) === hint.resource))
  const isNull = fields.some((field) => field.value === null && isItemsField(field))
  const nested = fields.filter(({ path }) => !isAboutPaging(path, []))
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
