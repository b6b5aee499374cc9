import { MASKED } from '../../src/common/masked.ts'
import { turn } from './calls.ts'

/** Tells the gateway when the script reads a masked header. One that it never reads cannot affect its result. */
export function watchHeaders(headers: Record<string, string>): Record<string, string> {
  for (const [name, value] of Object.entries(headers)) {
    if (!value.includes(MASKED)) continue
    Object.defineProperty(headers, name, {
      get() {
        turn.readMasked = true
        return value
      },
      set: (next: unknown) => void Object.defineProperty(headers, name, { value: next, writable: true }),
    })
  }
  return headers
}
