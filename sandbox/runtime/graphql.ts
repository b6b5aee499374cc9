import { CallError } from './errors.ts'
import { paginate } from './paginate.ts'
import { requestBody } from './responses.ts'
import { isObject } from './shape.ts'
import { track } from './tracked.ts'

function checkArguments(usage: string, document: unknown, objects: unknown[]): void {
  if (typeof document !== 'string') {
    throw new CallError('invalid_request', `The document must be a string, not ${typeof document}`, `Call ${usage}.`)
  }
  if (objects.some((value) => value != null && !isObject(value))) {
    throw new CallError('invalid_request', 'What follows the document must be an object', `Call ${usage}.`)
  }
}

/** The gateway only scans a body, so it may still fail to parse. A dry run's body is `{}`. */
function takeData(body: unknown): unknown {
  if (!isObject(body)) throw new CallError('api_error', 'The GraphQL response is not valid JSON', 'Tell the user.')
  return body.data ?? body
}

/** The global through which a script calls one GraphQL API. */
export function createGraphqlApi(api: string): Record<string, unknown> {
  async function graphql(document: unknown, variables?: unknown, options?: object): Promise<unknown> {
    checkArguments(`${api}.graphql(document, variables)`, document, [variables, options])
    const call = { api, method: 'POST', path: '', options: { ...options, document, variables: variables ?? {} } }
    return requestBody(call, takeData)
  }

  return {
    graphql: (...args: Parameters<typeof graphql>) => track(graphql(...args)),
    paginate(document: unknown, options?: object) {
      checkArguments(`${api}.paginate(document, { variables, max })`, document, [options])
      return paginate({ kind: 'firstPage', api, path: '', options: { ...options, document } })
    },
  }
}
