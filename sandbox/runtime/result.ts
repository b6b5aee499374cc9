import { isThenable, jsonFormOf } from './json.ts'

/** The script's result as JSON. Promises inside it are awaited, since `{}` in their place would hide the data. */
export async function encodeResult(result: unknown): Promise<{ json: string; blank: boolean }> {
  const settled = new Map<unknown, unknown>()
  for (;;) {
    const waiting: PromiseLike<unknown>[] = []
    const seen = { nan: false, missing: false, value: false }
    const json = JSON.stringify(result, (_, raw: unknown) => {
      let value = raw
      if (isThenable(value)) {
        if (!settled.has(value)) return void waiting.push(value)
        value = settled.get(value)
      }
      if (value === undefined) seen.missing = true
      else if (Number.isNaN(value)) seen.nan = true
      else if (typeof value !== 'object') seen.value = true
      return jsonFormOf(value)
    })
    if (waiting.length === 0) return { json: json ?? 'null', blank: seen.nan || (seen.missing && !seen.value) }
    await Promise.all(waiting.map(async (promise) => settled.set(promise, await promise)))
  }
}
