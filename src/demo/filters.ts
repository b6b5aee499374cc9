import { z } from 'zod'
import { type Call, queryOf } from './http.ts'

/** Keeps the rows whose `fields` equal the query parameters of the same names. */
export function filtered<Row>(call: Call, rows: Row[], fields: { [Key in keyof Row & string]?: z.ZodType }): Row[] {
  const wanted = Object.entries(queryOf(call, fields as z.ZodRawShape))
  return rows.filter((row) => wanted.every(([key, value]) => row[key as keyof Row] === value))
}

/** Keeps the rows whose name contains the query's `q`. */
export function named<Row extends { name: string }>({ url }: Call, rows: Row[]): Row[] {
  const part = url.searchParams.get('q')?.toLowerCase() ?? ''
  return rows.filter(({ name }) => name.toLowerCase().includes(part))
}

const moment = z.string().transform(Date.parse).pipe(z.number('expected an ISO 8601 date or time'))

/** Keeps the rows between the query's `created_after` and `created_before`. */
export function dated<Row extends { created_at: string }>(call: Call, rows: Row[]): Row[] {
  const { created_after: from, created_before: to } = queryOf(call, { created_after: moment, created_before: moment })
  if (from === undefined && to === undefined) return rows
  return rows.filter(
    ({ created_at }) => Date.parse(created_at) >= (from ?? 0) && Date.parse(created_at) < (to ?? Infinity),
  )
}
