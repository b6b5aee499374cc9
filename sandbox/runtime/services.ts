import { fetchValue } from './calls.ts'
import { CallError } from './errors.ts'
import { track } from './tracked.ts'

/** Only `choices` goes to the gateway, so anything else has to be refused here. */
function ask(message: string, options?: { choices?: string[] }, extra?: unknown): Promise<unknown> {
  const { choices, ...others } = options ?? {}
  const isObject = typeof (options ?? {}) === 'object' && !(Symbol.iterator in (options ?? {}))
  if (!isObject || Object.keys(others).length > 0 || extra !== undefined) {
    const hint = "Call ask('Which one?', { choices: ['a', 'b'] })."
    return Promise.reject(new CallError('invalid_request', 'After its message, ask takes only { choices }', hint))
  }
  return fetchValue({ kind: 'ask', message, choices })
}

/** The globals that ask the gateway for something other than an API call. The gateway checks their arguments. */
export const services = {
  results: { get: (id: string) => track(fetchValue({ kind: 'result', id })) },
  catalog: {
    search: (query: string, options: Record<string, unknown> = {}) =>
      track(fetchValue({ kind: 'search', query, options })),
    describe: (op: string) => track(fetchValue({ kind: 'describe', op })),
    operations: (api?: string) => track(fetchValue({ kind: 'operations', api })),
  },
  ask: (...args: Parameters<typeof ask>) => track(ask(...args)),
}
