import type { LineOf } from './read.ts'
import { count, ranked, type Tally } from './tally.ts'

export interface SearchSummary {
  total: number
  /** Searches with no hits, or only weak ones. */
  foundNothing: { query: string; times: number }[]
  /** Searches with good hits, after which the user called nothing that the answer named. */
  ledToNoCall: { query: string; times: number }[]
  /** Operations that the user called after a search had listed them under `more`, and not as a hit. */
  onlyInMore: { query: string; op: string; times: number }[]
}

/** A search that waits for one of its operations to be called. */
interface Waiting {
  search: { query: string; time: number; isUnused: boolean }
  isInMore: boolean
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
  const onlyInMore: Tally = new Map()
  /** Recent searches, by user and by each operation that they found. */
  const waiting = new Map<string, Waiting[]>()
  const toKey = (user: string, op: string | undefined): string => `${user}\n${op}`
  const listed = (tally: Tally): SearchSummary['foundNothing'] =>
    ranked(tally).map(([query, times]) => ({ query, times }))
  let total = 0

  function follow(user: string, op: string, entry: Waiting): void {
    const entries = waiting.get(toKey(user, op)) ?? []
    while (entries[0] && entry.search.time - entries[0].search.time > FOLLOW_UP_MS) entries.shift()
    entries.push(entry)
    waiting.set(toKey(user, op), entries)
  }

  return {
    search({ user, time, hits, more, weak, query: typed }) {
      total++
      const query = typed.trim().replace(/\s+/g, ' ').toLowerCase()
      if (!query) return
      const found = !weak && hits.length > 0
      count(found ? unused : foundNothing, query)
      const search = { query, time, isUnused: found }
      for (const op of new Set(more)) if (!hits.includes(op)) follow(user, op, { search, isInMore: true })
      if (!found) return
      // A recipe or guide does not say which operations it leads to.
      for (const op of /^\S+ \//.test(hits[0] ?? '') ? hits : [ANY_OPERATION])
        follow(user, op, { search, isInMore: false })
    },
    request({ user, time, op }) {
      for (const key of [toKey(user, op), toKey(user, ANY_OPERATION)]) {
        for (const { search, isInMore } of waiting.get(key) ?? []) {
          if (time - search.time > FOLLOW_UP_MS) continue
          if (isInMore) count(onlyInMore, `${search.query}\n${op}`)
          if (search.isUnused) count(unused, search.query, -1)
          search.isUnused = false
        }
        waiting.delete(key)
      }
    },
    summary: () => ({
      total,
      foundNothing: listed(foundNothing),
      ledToNoCall: listed(unused),
      onlyInMore: ranked(onlyInMore).map(([key, times]) => {
        const [query = '', op = ''] = key.split('\n')
        return { query, op, times }
      }),
    }),
  }
}
