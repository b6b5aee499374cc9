/** How often each key was seen. */
export type Tally = Map<string, number>

export function count(tally: Tally, key: string, by = 1): void {
  const total = (tally.get(key) ?? 0) + by
  if (total > 0) tally.set(key, total)
  else tally.delete(key)
}

/** Most frequent first. */
export const ranked = (tally: Tally): [string, number][] => [...tally].sort((a, b) => b[1] - a[1])

/** The value at `key`, made when it is first asked for. */
export function entryOf<Value>(map: Map<string, Value>, key: string, create: () => Value): Value {
  const value = map.get(key) ?? create()
  map.set(key, value)
  return value
}
