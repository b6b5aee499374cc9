import type { LineOf } from './read.ts'
import { count, ranked, type Tally } from './tally.ts'

export interface SearchSummary {
  total: number
  /** Searches with no hits, or only weak ones. */
  foundNothing: { query: string; times: number }[]
  /** Searches with good hits, none of which the user then called. */
  ledToNoCall: { query: string; times: number }[]
}

const FOLLOW_UP_MS = 10 * 60_000
const ANY_OPERATION = '*'

/** Follows each search to the requests that the same user made soon after it. */
export function createSearchCounter(): {
  search(line: LineOf<'search'>): void
  request(line: LineOf<'request'>): void
  summary(): SearchSummary
} {
  const foundNothing: Tally = new Map()
  const unused: Tally = new Map()
  /** Recent searches, by user and by each operation that they found. */
  const waiting = new Map<string, { query: string; time: number; used: boolean }[]>()
  const toKey = (user: string, op: string | undefined): string => `${user}\n${op}`
  const listed = (tally: Tally): SearchSummary['foundNothing'] =>
    ranked(tally).map(([query, times]) => ({ query, times }))
  let total = 0

  return {
    search({ user, time, hits, weak, query: typed }) {
      total++
      const query = typed.trim().replace(/\s+/g, ' ').toLowerCase()
      if (!query) return
      const found = !weak && hits.length > 0
      count(found ? unused : foundNothing, query)
      if (!found) return
      const search = { query, time, used: false }
      // A recipe or guide does not say which operations it leads to.
      for (const op of /^\S+ \//.test(hits[0] ?? '') ? hits : [ANY_OPERATION]) {
        const searches = waiting.get(toKey(user, op)) ?? []
        while (searches[0] && time - searches[0].time > FOLLOW_UP_MS) searches.shift()
        searches.push(search)
        waiting.set(toKey(user, op), searches)
      }
    },
    request({ user, time, op }) {
      for (const key of [toKey(user, op), toKey(user, ANY_OPERATION)]) {
        for (const search of waiting.get(key) ?? []) {
          if (search.used || time - search.time > FOLLOW_UP_MS) continue
          search.used = true
          count(unused, search.query, -1)
        }
        waiting.delete(key)
      }
    },
    summary: () => ({ total, foundNothing: listed(foundNothing), ledToNoCall: listed(unused) }),
  }
}
