import { CallError } from './errors.ts'
import { requestBody } from './responses.ts'
import { isObject } from './shape.ts'
import { track } from './tracked.ts'

/** JavaScript itself looks for these on any object that is awaited or turned into JSON. */
const PROBED_NAMES = ['then', 'toJSON']

/** The global through which a script calls one MCP server. Any name that it does not define is taken for a tool's. */
export function createMcpApi(api: string): Record<string, unknown> {
  async function callTool(name: unknown, args: unknown, options: unknown): Promise<unknown> {
    const usage = `Call ${api}.call('tool_name', { …its arguments }).`
    if (typeof name !== 'string') throw new CallError('invalid_request', "The tool's name must be a string", usage)
    if ((args != null && !isObject(args)) || (options !== undefined && !isObject(options))) {
      throw new CallError('invalid_request', "A tool's arguments are one object", usage)
    }
    const validate = isObject(options) ? options.validate : undefined
    const checks = validate === undefined ? {} : { validate }
    return requestBody({ api, method: 'CALL', path: `/${name}`, options: { args: args ?? {}, ...checks } })
  }

  const bindTool = (name: string) => (args?: unknown, options?: unknown) => track(callTool(name, args, options))
  const get = (path: string, options = {}): Promise<unknown> =>
    track(requestBody({ api, method: 'GET', path, options }))

  const defined: Record<string, unknown> = {
    call: (name: unknown, args?: unknown, options?: unknown) => track(callTool(name, args, options)),
    // This is a function too, in case the server has a tool of that name.
    resources: Object.assign(bindTool('resources'), {
      list: () => get('/resources'),
      templates: () => get('/resources/templates'),
      read: (uri: unknown) => get('/resources/{uri}', { uri: uri instanceof URL ? uri.href : uri }),
    }),
  }
  return new Proxy(defined, {
    get: (target, key) =>
      typeof key === 'symbol' || key in target || PROBED_NAMES.includes(key) ? Reflect.get(target, key) : bindTool(key),
  })
}
