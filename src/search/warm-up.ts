import { setTimeout as sleep } from 'node:timers/promises'
import type { DescribedApi, SearchInput } from './types.ts'

const MAX_SEARCHES = 100
const MAX_DURATION_MS = 3000
/** Real searches often come in bursts, so the warm-up pauses this long after each. */
const QUIET_MS = 50
/** Searching more APIs than this at once would load indexes that may never be needed. */
const MAX_APIS = 4
/** Stepping by this fraction spreads any number of samples evenly over a list. */
const GOLDEN_RATIO = 0.618034
const VERBS: Record<string, string> = { GET: 'list', POST: 'create', PUT: 'set', PATCH: 'update', DELETE: 'delete' }

/** Builds a query from one of the API's operations, using its summary and its path in alternate rounds. */
function sampleQuery({ catalog }: DescribedApi, round: number): string {
  const { method, path, summary } = catalog.operation(Math.floor(((round * GOLDEN_RATIO) % 1) * catalog.size))
  if (summary && round % 2) return summary.split(' ', 6).join(' ')
  const names = path.replace(/\{[^{}]*\}/g, '').match(/\p{Lu}?\p{Ll}{3,}/gu) ?? []
  return `${VERBS[method] ?? 'get'} ${[names[0], names.at(-1)].join(' ').toLowerCase()}`
}

interface Searcher {
  search(input: SearchInput): Promise<unknown>
  /** When a real search last ended. */
  lastUsed(): number
  shouldStop(): boolean
}

/** Runs throwaway searches, so that V8 has compiled the code before an agent waits for it. */
export async function warmUp(apis: DescribedApi[], { search, lastUsed, shouldStop }: Searcher): Promise<void> {
  const sampled = apis.slice(0, MAX_APIS).filter(({ catalog }) => catalog.size > 0)
  const end = performance.now() + MAX_DURATION_MS
  for (let round = 0; round < MAX_SEARCHES; ) {
    await sleep(1, undefined, { ref: false })
    const api = sampled[round % sampled.length]
    if (!api || shouldStop() || performance.now() > end) return
    if (performance.now() - lastUsed() < QUIET_MS) continue
    await search({ query: sampleQuery(api, round++), api: apis.length > MAX_APIS ? api.name : undefined })
  }
}
