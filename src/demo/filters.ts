import { z } from 'zod'
import { type Call, parseQuery } from './http.ts'

type Fields<Row> = { [Key in keyof Row & string]?: z.ZodType }

/** Keeps the rows whose `fields` equal the query parameters of the same names. */
export function filterByFields<Row>(call: Call, rows: Row[], fields: Fields<Row>): Row[] {
  const wanted = Object.entries(parseQuery(call, fields as z.ZodRawShape))
  return rows.filter((row) => wanted.every(([key, value]) => row[key as keyof Row] === value))
}

/** Keeps the rows whose name contains the query's `q`. */
export function filterByName<Row extends { name: string }>({ url }: Call, rows: Row[]): Row[] {
  const part = url.searchParams.get('q')?.toLowerCase() ?? ''
  return rows.filter(({ name }) => name.toLowerCase().includes(part))
}

const timestamp = z.string().transform(Date.parse).pipe(z.number('expected an ISO 8601 date or time'))

/** Keeps the rows between the query's `created_after` and `created_before`. */
export function filterByDate<Row extends { created_at: string }>(call: Call, rows: Row[]): Row[] {
  const { created_after, created_before } = parseQuery(call, { created_after: timestamp, created_before: timestamp })
  if (created_after === undefined && created_before === undefined) return rows
  const [from, to] = [created_after ?? 0, created_before ?? Infinity]
  return rows.filter(({ created_at }) => Date.parse(created_at) >= from && Date.parse(created_at) < to)
}
