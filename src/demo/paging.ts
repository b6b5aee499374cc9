import { z } from 'zod'
import { type Call, HttpError, parseQuery } from './http.ts'

// Real APIs page in many ways, so the demo has five.

const DEFAULT_SIZE = 50
const integer = z.coerce.number().int()
const size = integer.min(1).max(200)

function pageUrl({ url }: Call, page: number): string {
  const next = new URL(url)
  next.searchParams.set('page', String(page))
  return next.href
}

/** Responds with a bare array, and puts the next page in the `Link` header. */
export function withLinkHeader(call: Call, rows: unknown[]): Response {
  const { page = 1, per_page = DEFAULT_SIZE } = parseQuery(call, { page: integer.min(1), per_page: size })
  const last = Math.ceil(rows.length / per_page)
  const link = `<${pageUrl(call, page + 1)}>; rel="next", <${pageUrl(call, last)}>; rel="last"`
  const headers = { 'x-total-count': String(rows.length), ...(page < last && { link }) }
  return Response.json(rows.slice((page - 1) * per_page, page * per_page), { headers })
}

export function withNextUrl(call: Call, rows: unknown[]): object {
  const { page = 1, page_size = DEFAULT_SIZE } = parseQuery(call, { page: integer.min(1), page_size: size })
  const next = page * page_size < rows.length ? pageUrl(call, page + 1) : null
  return { count: rows.length, next, results: rows.slice((page - 1) * page_size, page * page_size) }
}

export function withOffset(call: Call, rows: unknown[]): object {
  const { offset = 0, limit = DEFAULT_SIZE } = parseQuery(call, { offset: integer.min(0), limit: size })
  return { items: rows.slice(offset, offset + limit), total: rows.length, offset, limit }
}

/** The rows must be sorted by descending id. */
export function withCursor(call: Call, rows: { id: number }[]): object {
  const { cursor, limit = DEFAULT_SIZE } = parseQuery(call, { cursor: z.string(), limit: size })
  const below = cursor ? Number(/^below:(\d+)$/.exec(Buffer.from(cursor, 'base64url').toString())?.[1]) : Infinity
  if (Number.isNaN(below)) throw new HttpError(422, 'cursor: expected the next_cursor of an earlier page')
  const rest = rows.filter(({ id }) => id < below)
  const data = rest.slice(0, limit)
  return {
    data,
    total: rows.length,
    next_cursor: rest.length > limit ? Buffer.from(`below:${data.at(-1)?.id}`).toString('base64url') : null,
  }
}

export function withLastId(call: Call, rows: { id: string }[]): object {
  const { starting_after, limit = DEFAULT_SIZE } = parseQuery(call, { starting_after: z.string(), limit: size })
  const start = rows.findIndex(({ id }) => id === starting_after) + 1
  if (starting_after && start === 0) throw new HttpError(422, 'starting_after: expected an id from this list')
  return { data: rows.slice(start, start + limit), has_more: start + limit < rows.length }
}
