import { clip, isRecord } from '../../../common/values.ts'
import { invalid, suggestName } from '../../arguments/errors.ts'

export interface CallOptions {
  document: string
  variables: Record<string, unknown>
  operationName: string | undefined
  validate: boolean
}

/** `names` are the options that a script may give. */
export function parseOptions(options: Record<string, unknown>, names: string[]): CallOptions {
  const { document, variables, operationName, validate = true, ...others } = options
  const unknown = Object.keys(others).find((name) => others[name] !== undefined && !names.includes(name))
  if (unknown !== undefined) {
    const hint = names.includes('variables') ? 'The values of variables go in { variables: { … } }.' : undefined
    throw invalid(`There is no option "${clip(unknown, 60)}". ${suggestName(unknown, names)}`, hint)
  }
  if (typeof document !== 'string') throw invalid('The document must be a string.')
  if (variables != null && !isRecord(variables)) throw invalid('The variables must be an object.')
  if (operationName != null && typeof operationName !== 'string') throw invalid('operationName must be a string.')
  if (typeof validate !== 'boolean') throw invalid('The option "validate" must be true or false.')
  return { document, variables: variables ?? {}, operationName: operationName ?? undefined, validate }
}
