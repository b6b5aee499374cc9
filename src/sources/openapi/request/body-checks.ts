import type { Operation, Schema } from '../../../catalog/model.ts'
import { isJsonType } from '../../../common/media-types.ts'
import { formatNames, invalid } from '../../arguments/errors.ts'
import { requireFields } from '../../arguments/missing-fields.ts'
import { allows, flattenSchemas } from '../../arguments/shapes.ts'
import type { Api } from './api.ts'
import { formatRoute, IF_SPEC_IS_WRONG } from './checks.ts'

/** Catches `{ body: 'text' }`, an easy mistake when the body is an object with a field called `body`. */
export function refuseStringBody({ catalog }: Api, operation: Operation, body: unknown, schema?: Schema): void {
  if (typeof body !== 'string') return
  const flat = flattenSchemas(catalog, [schema])
  const names = flat.flatMap(({ properties = {} }) => Object.keys(properties))
  if (names.length === 0 || allows(flat, 'string')) return
  const others = operation.body?.content.map(({ type }) => type).filter((type) => !isJsonType(type)) ?? []
  throw invalid(
    `${formatRoute(operation)} takes an object for its body, not a string.`,
    `Pass { body: { … } }, with any of: ${formatNames(names)}.${others.length > 0 ? ` For text, set contentType: '${others[0]}'.` : ''}`,
  )
}

export function checkBody(api: Api, operation: Operation, body: unknown, schema: Schema | undefined): void {
  if (operation.method === 'PATCH' || !schema) return
  requireFields(api.catalog, body, schema, {
    op: formatRoute(operation),
    label: 'body',
    // An update often wraps the schema for creating, whose required fields it does not need.
    isDeep: operation.method !== 'PUT',
    isPreset: (name) => api.presets.isCredential('body', name),
    hint: IF_SPEC_IS_WRONG,
  })
}
