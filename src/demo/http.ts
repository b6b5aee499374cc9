import { z } from 'zod'
import type { Shop } from './model.ts'

export interface Call {
  shop: Shop
  url: URL
  /** The value of the path's placeholder; no route has two. */
  id: string
  request: Request
}

/** A handler answers with a `Response`, or with a value to send as JSON. */
export type Routes = Record<string, (call: Call) => unknown>

export class HttpError extends Error {
  readonly status: number

  constructor(status: 401 | 404 | 405 | 409 | 413 | 422, message: string) {
    super(message)
    this.status = status
  }
}

export const created = (value: unknown): Response => Response.json(value, { status: 201 })

/** Finds the row whose `key` is `id`. An unknown id is a 404 if it came from the path; pass 422 if from a body. */
export function find<T>(rows: T[], key: keyof T, id: string | number, noun: string, status: 404 | 422 = 404): T {
  const row = rows.find((candidate) => String(candidate[key]) === String(id))
  if (!row) throw new HttpError(status, `There is no ${noun} ${id}.`)
  return row
}

export function remove<Row>(rows: Row[], row: Row): Response {
  rows.splice(rows.indexOf(row), 1)
  return new Response(null, { status: 204 })
}

export function validate<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value)
  if (!error) return data
  const problems = error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`)
  throw new HttpError(422, problems.join('; '))
}

export async function parseBody<T>({ request }: Call, schema: z.ZodType<T>): Promise<T> {
  const text = await request.text()
  try {
    return validate(schema, JSON.parse(text || '{}'))
  } catch (error) {
    throw error instanceof SyntaxError ? new HttpError(422, 'The body is not JSON.') : error
  }
}

export function parseForm({ request }: Call): Promise<Record<string, unknown>> {
  return request.formData().then(Object.fromEntries, () => {
    throw new HttpError(422, 'The body is not a form.')
  })
}

export const parseQuery = <Shape extends z.ZodRawShape>({ url }: Call, shape: Shape) =>
  validate(z.object(shape).partial(), Object.fromEntries(url.searchParams))
