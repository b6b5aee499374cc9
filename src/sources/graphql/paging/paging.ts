import { KeyholeError } from '../../../common/errors.ts'
import { formatNames, invalid } from '../../arguments/errors.ts'
import type { Call, PageCursor, PageResult, Paging, SourceResponse } from '../../types.ts'
import type { Api } from '../api.ts'
import type { ParsedDocument } from '../request/document.ts'
import { parseOptions } from '../request/options.ts'
import { buildRequest, type GraphqlRequest } from '../request/prepare.ts'
import { validateDocument } from '../request/validation.ts'
import { writeVariables } from '../request/variables.ts'
import { getExample } from '../signatures.ts'
import { type Connections, findConnections } from './find-connection.ts'
import { type ItemsLocation, readPageState } from './page.ts'
import { chooseSmallerSize, PAGE_SIZE } from './page-size.ts'
import { rewriteForPaging } from './rewrite.ts'

/** Paused runs store this, so its fields must keep their meaning. */
type Cursor = {
  document: string
  /** The JSON of all variables but the cursor and `size`. It is text, so that large integers stay exact. */
  variables: string
  cursorVariable: string
  location: ItemsLocation
  after?: unknown
  /** The page size, which is made smaller if the server refuses it. */
  size?: { variable: string; value: number }
}

const OPTIONS = ['variables', 'max', 'operationName', 'validate']

/** A misspelt field hides its connection, and is the more useful thing to report. */
function findOrExplain(api: Api, document: ParsedDocument, validate: boolean): Connections {
  try {
    return findConnections(api.schema, document)
  } catch (error) {
    if (validate) validateDocument(api, document)
    throw error
  }
}

function start(api: Api, { options }: Call): Cursor {
  const { document: text, variables: given, operationName, validate } = parseOptions(options, OPTIONS)
  const written = api.documents.parse(text, operationName)
  if (written.operation.operation !== 'query')
    throw invalid('paginate takes a query, because a mutation would run again for each page.', 'Call graphql instead.')
  const max = typeof options.max === 'number' ? options.max : Infinity
  const paged = rewriteForPaging(written, findOrExplain(api, written, validate), given)
  const document = api.documents.parse(paged.text)
  if (validate) validateDocument(api, document)
  const { cursorVariable, sizeVariable, location } = paged
  const { [cursorVariable]: after, ...others } = paged.variables
  const size = sizeVariable
    ? { variable: sizeVariable, value: Number(others[sizeVariable] ?? Math.max(1, Math.min(PAGE_SIZE, max))) }
    : undefined
  if (size) {
    if (validate) writeVariables(api, document, { ...others, [size.variable]: size.value }, true)
    delete others[size.variable]
  }
  const variables = writeVariables(api, document, others, validate && !size)
  const position = after == null ? {} : { after: typeof after === 'bigint' ? String(after) : after }
  return { document: paged.text, variables, cursorVariable, location, size, ...position }
}

function preparePage(api: Api, { document, variables, cursorVariable, location, after, size }: Cursor): GraphqlRequest {
  const position = JSON.stringify({ [cursorVariable]: after, ...(size && { [size.variable]: size.value }) })
  const members = [variables, position].map((json) => json.slice(1, -1)).filter(Boolean)
  return { ...buildRequest(api, api.documents.parse(document), `{${members.join(',')}}`), page: location }
}

/** Asks for the same page again if the server may have refused its size. */
function retrySmaller(cursor: Cursor, response: SourceResponse): PageResult | undefined {
  const { size } = cursor
  const value = size && chooseSmallerSize(size.value, response)
  return size && value ? { next: { ...cursor, size: { ...size, value } } } : undefined
}

function read(cursor: Cursor, response: SourceResponse, earlier: readonly PageCursor[]): PageResult | undefined {
  if (response.failed) return retrySmaller(cursor, response)
  const { missing, hasNextPage, endCursor, cutOff } = readPageState(response)
  const name = cursor.location.keys.join('.')
  const stop = (message: string, hint = 'The list is not whole. Tell the user, or narrow the query.'): PageResult => ({
    stuck: new KeyholeError('api_error', message, hint),
  })
  if (missing !== undefined) {
    const hint = 'It may not exist, be of another type, or be hidden from this user. Check the variables.'
    return stop(`${missing} is null or absent in the response, so ${name} cannot be listed.`, hint)
  }
  const page: PageResult = { items: ['items'] }
  if (cutOff.length > 0) {
    page.warning = `Inside the items of ${name}, only one page of ${formatNames(cutOff.sort())} was fetched, and there are more. For all of them, call paginate from each item.`
  }
  if (hasNextPage === false) return page
  if (hasNextPage !== true) return { ...page, ...stop(`The response does not say whether ${name} has a next page.`) }
  if (endCursor == null || endCursor === '') return { ...page, ...stop(`${name} has a next page, but no endCursor.`) }
  // This page's items are left out too, because they are probably those of an earlier page.
  if ([cursor, ...earlier].some(({ after }) => after === endCursor))
    return stop(`The cursor of ${name} does not advance: the API gave the same endCursor again.`)
  return { ...page, next: { ...cursor, after: endCursor } }
}

export function createPaging(getApi: () => Api): Paging<GraphqlRequest> {
  return {
    isPaginated: (operation) => getExample(operation).isPaginated,
    start: (call) => start(getApi(), call),
    prepare: (cursor) => preparePage(getApi(), cursor as Cursor),
    read: (cursor, response, earlier) => read(cursor as Cursor, response, earlier),
  }
}
