import { defaultResponseMedia } from '../../../../catalog/content.ts'
import type { Catalog, Operation, Schema } from '../../../../catalog/model.ts'
import { allows, flattenSchemas, type Shape } from '../../../arguments/shapes.ts'
import { isAboutPaging, isNextField } from '../names.ts'
import { listDeclaredInputs, listFields } from './inputs.ts'
import { createScheme } from './scheme.ts'

const getResponseSchema = (operation: Operation): Schema | undefined => defaultResponseMedia(operation)?.schema

/** Lists the shapes of a response and of the envelopes in it, each with the keys that lead to it. */
function listEnvelopes(
  catalog: Catalog,
  schema: Schema | undefined,
  path: string[] = [],
): { path: string[]; shape: Shape }[] {
  const shape = flattenSchemas(catalog, [schema])
  const inner = path.length < 3 ? listFields(shape).filter(([name]) => isAboutPaging([name, ''], [])) : []
  return [{ path, shape }, ...inner.flatMap(([name, field]) => listEnvelopes(catalog, field, [...path, name]))]
}

/** Whether the spec says that a response has a next link or cursor whenever there is more. */
export function declaresNext(catalog: Catalog, operation: Operation): boolean {
  if (operation.response?.headers.some((name) => name.toLowerCase() === 'link')) return true
  return listEnvelopes(catalog, getResponseSchema(operation)).some(({ path, shape }) =>
    listFields(shape).some(([name]) => isNextField([...path, name])),
  )
}

function returnsList(catalog: Catalog, operation: Operation): boolean {
  const isList = (shape: Shape): boolean => allows(shape, 'array') || shape.some(({ items }) => items)
  return listEnvelopes(catalog, getResponseSchema(operation)).some(
    ({ shape }) => isList(shape) || listFields(shape).some(([, field]) => isList(flattenSchemas(catalog, [field]))),
  )
}

/** Returns the response's cursor field, if the field mask `mask` picks a top-level list and leaves the cursor out. */
export function findMaskedCursor(mask: string, catalog: Catalog, operation: Operation): string | undefined {
  const fields = listFields(flattenSchemas(catalog, [getResponseSchema(operation)]))
  const picked = mask.split(/[^\w*]+/)
  const cursor = fields.find(([name]) => isNextField([name]))?.[0]
  const picksList = fields.some(
    ([name, field]) => picked.includes(name) && allows(flattenSchemas(catalog, [field]), 'array'),
  )
  return cursor && picksList && !picked.includes(cursor) ? cursor : undefined
}

/** Search asks about every hit, and the same operations come up again and again. */
const paged = new WeakMap<Operation, boolean>()

/** Whether the spec shows a way from one page to the next. */
export function comesInPages(catalog: Catalog, operation: Operation): boolean {
  const isPaged = paged.get(operation) ?? showsNextPage(catalog, operation)
  paged.set(operation, isPaged)
  return isPaged
}

function showsNextPage(catalog: Catalog, operation: Operation): boolean {
  const { method, operationId, summary } = operation
  const maySearch = /^(POST|QUERY)$/.test(method) && !/^(create|add|insert)/i.test(operationId ?? summary ?? '')
  if (method !== 'GET' && !maySearch) return false
  const { cursor, page, offset, size, after, before } = createScheme(listDeclaredInputs(catalog, operation)).controls
  const hasPosition = Boolean(cursor ?? page ?? offset ?? (size && (after ?? before)))
  if (method !== 'GET') return hasPosition && returnsList(catalog, operation)
  if (hasPosition && (size || Object.keys(getResponseSchema(operation) ?? {}).length === 0)) return true
  return Boolean(hasPosition || after || declaresNext(catalog, operation)) && returnsList(catalog, operation)
}
