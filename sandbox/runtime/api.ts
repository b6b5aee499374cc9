import { SHORTHAND_METHODS } from '../../src/common/methods.ts'
import { CallError } from './errors.ts'
import { watchHeaders } from './headers.ts'
import { paginate } from './paginate.ts'
import { acceptBody, receive, remember, requestBody } from './responses.ts'
import { isObject } from './shape.ts'
import { track } from './tracked.ts'

const METHODS = SHORTHAND_METHODS.map((method) => method.toLowerCase())

function parseArguments(
  usage: string,
  [path, options, extra]: unknown[],
): { path: string; options: Record<string, unknown> } {
  const text = path instanceof URL ? path.href : path
  if (typeof text !== 'string') {
    throw new CallError('invalid_request', `The path must be a string, not ${typeof text}`, `Call ${usage}.`)
  }
  if ((options != null && !isObject(options)) || extra !== undefined) {
    throw new CallError('invalid_request', 'After the path comes one object, with all the options', `Call ${usage}.`)
  }
  return { path: text, options: options ?? {} }
}

/** The global through which a script calls one API. */
export function createApi(api: string): Record<string, unknown> {
  const formatUsage = (name: string): string => `${api}.${name}('/path', { params, query, body })`

  async function call(name: string, args: unknown[]): Promise<unknown> {
    return requestBody({ api, method: name.toUpperCase(), ...parseArguments(formatUsage(name), args) })
  }

  async function request([input, extra]: unknown[]): Promise<unknown> {
    const { method = 'GET', path, ...options } = isObject(input) ? input : ({} as Record<string, unknown>)
    const usage = `${api}.request({ method, path, params, query, body })`
    const target = { api, method: String(method).toUpperCase(), ...parseArguments(usage, [path, options, extra]) }
    const site = new Error()
    const { response } = await receive({ kind: 'request', ...target }, site)
    const body = acceptBody(response, site, true)
    remember(response.request, { status: response.status, headers: {}, body })
    return { status: response.status, headers: watchHeaders(response.headers), body }
  }

  return {
    ...Object.fromEntries(METHODS.map((name) => [name, (...args: unknown[]) => track(call(name, args))])),
    request: (...args: unknown[]) => track(request(args)),
    paginate: (...args: unknown[]) =>
      paginate({ kind: 'firstPage', api, ...parseArguments(formatUsage('paginate'), args) }),
  }
}
