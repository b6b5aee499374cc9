import { compilePattern, splitPath } from '../../../../config/pattern.ts'
import type { ApiConfig } from '../../../../config/schema.ts'
import type { OpenApiRequest } from '../../request/describe.ts'
import { PARAMETER, type Role } from '../names.ts'
import { createUndeclaredInput } from './inputs.ts'
import type { Scheme } from './scheme.ts'

/** An entry of the `paging` setting, which describes a scheme that is not detected. */
export type Override = ApiConfig['paging'][number]

export function findPagingOverride(config: ApiConfig, method: string, path: string): Override | undefined {
  return config.paging.find(({ match }) => compilePattern(match)(method, splitPath(path)))
}

function guessRole(word: string): Role {
  if (PARAMETER.offset.test(word) || /offset|skip/.test(word)) return 'offset'
  return (['after', 'cursor'] as const).find((role) => PARAMETER[role].test(word)) ?? 'page'
}

/** Makes the configured `param` the only way to move. Without `next`, its name tells what it counts. */
export function applyOverride(scheme: Scheme, { param, next }: Override, request: OpenApiRequest): Scheme {
  if (param === undefined) return scheme
  const place = request.method === 'GET' || !request.operation?.body ? 'query' : 'body'
  const declared = scheme.inputs.find(({ control }) => control.name === param)
  const { word, control } = declared ?? createUndeclaredInput(param, place, '')
  const role = next === undefined ? guessRole(word) : 'cursor'
  const numeric = control.numeric || role === 'page' || role === 'offset'
  return { ...scheme, controls: { size: scheme.controls.size, [role]: { ...control, numeric } } }
}
