/** How often each key was seen. */
export type Tally = Map<string, number>

export function count(tally: Tally, key: string, by = 1): void {
  const total = (tally.get(key) ?? 0) + by
  if (total > 0) tally.set(key, total)
  else tally.delete(key)
}

export const ranked = (tally: Tally): [string, number][] => [...tally].sort((a, b) => b[1] - a[1])

export const sumCounts = (tally: Tally): number => [...tally.values()].reduce((sum, times) => sum + times, 0)
