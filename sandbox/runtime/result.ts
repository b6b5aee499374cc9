import { isThenable, toJsonValue } from './json.ts'
import { countUnawaited } from './tracked.ts'

type Jsonable = { toJSON?: () => unknown } | null | undefined

/** Serializes the script's result. Promises inside it are awaited, since `{}` in their place would hide the data. */
export async function encodeResult(result: unknown): Promise<{ json: string; blank: boolean }> {
  // Caches the values of promises, and of iterators, which can be read only once.
  const standIns = new Map<unknown, unknown>()
  const toResultValue = (value: unknown): unknown => {
    const form = standIns.get(value) ?? toJsonValue(value)
    if (typeof value === 'object' && form !== value) standIns.set(value, form)
    return form
  }
  for (;;) {
    const waiting: PromiseLike<unknown>[] = []
    const seen = { nan: false, missing: false, value: false }
    const json = JSON.stringify(result, (_, raw: unknown) => {
      let value = raw
      if (isThenable(value)) {
        if (!standIns.has(value)) return void waiting.push(value)
        const settled = standIns.get(value) as Jsonable
        value = typeof settled?.toJSON === 'function' ? settled.toJSON() : settled
      }
      if (value === undefined) seen.missing = true
      else if (Number.isNaN(value)) seen.nan = true
      else if (typeof value !== 'object') seen.value = true
      return toResultValue(value)
    })
    const blank = seen.nan || (seen.missing && (!seen.value || countUnawaited() > 0))
    if (waiting.length === 0) return { json: json ?? 'null', blank }
    await Promise.all(waiting.map(async (promise) => standIns.set(promise, await promise)))
  }
}
