import type { Operation, Schema } from '../../catalog/model.ts'
import type { CallSignatures, Payload } from '../types.ts'
import { RESOURCE_PATHS } from './catalog.ts'
import { getArgumentsSchema } from './prepare.ts'

const RESOURCE_CALLS: Record<string, string> = {
  [RESOURCE_PATHS.list]: 'resources.list()',
  [RESOURCE_PATHS.templates]: 'resources.templates()',
  [RESOURCE_PATHS.read]: 'resources.read(uri)',
}

/** Some frameworks describe every output as `{ result }`, and say nothing of the fields inside. */
function lacksShape(schema: Schema | undefined): boolean {
  const { result, ...others } = schema?.properties ?? {}
  const inner = result?.items ?? result
  return Object.keys(others).length === 0 && !schema?.items && !schema?.anyOf && !inner?.properties && !inner?.anyOf
}

const needsObservedShape = ({ method, response }: Operation): boolean =>
  method === 'CALL' && lacksShape(response?.content[0]?.schema)

function formatCall(api: string, { method, path }: Operation): string {
  if (method !== 'CALL') return `await ${api}.${RESOURCE_CALLS[path]}`
  const name = path.slice(1)
  return `await ${api}.call(${/^[\w.-]+$/.test(name) ? `'${name}'` : JSON.stringify(name)}, args)`
}

/** `getObserved` returns the shape that a user's earlier results of a tool had. */
export function createSignatures(
  api: string,
  getObserved: (user: string, tool: string) => Schema | undefined,
): CallSignatures {
  function describeResult(operation: Operation, user?: string): Payload | undefined {
    const observed = user !== undefined && needsObservedShape(operation) && getObserved(user, operation.path.slice(1))
    if (observed) return { schema: observed, remark: 'observed in earlier results, and not promised' }
    return operation.response?.content[0]
  }

  const signatures: CallSignatures = {
    parameters: () => [],
    requestBody: () => undefined,
    responseBody: (operation) => describeResult(operation),
    arguments: getArgumentsSchema,
    usage: (operation) => ({ call: formatCall(api, operation) }),
    forUser: (user) => ({ ...signatures, responseBody: (operation) => describeResult(operation, user) }),
  }
  return signatures
}
