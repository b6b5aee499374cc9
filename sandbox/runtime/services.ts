import { fetchValue } from './calls.ts'
import { track } from './tracked.ts'

/** The globals that ask the gateway for something other than an API call. The gateway checks their arguments. */
export const services = {
  results: { get: (id: string) => track(fetchValue({ kind: 'result', id })) },
  catalog: {
    search: (query: string, options: Record<string, unknown> = {}) =>
      track(fetchValue({ kind: 'search', query, options })),
    describe: (op: string) => track(fetchValue({ kind: 'describe', op })),
    operations: (api?: string) => track(fetchValue({ kind: 'operations', api })),
  },
  ask: (message: string, options?: { choices?: string[] }) =>
    track(fetchValue({ kind: 'ask', message, choices: options?.choices })),
}
