import { estimateTokens } from '../common/tokens.ts'
import type { Entry } from './hits.ts'
import type { Said } from './signature/sketch.ts'
import type { Hit, SearchAnswer } from './types.ts'

/** How an answer's tokens are shared out. */
export interface Layout {
  /** The whole answer never takes more. */
  tokens: number
  /** What the details of the first, second and later hits aim for. Hits past its end are a line each. */
  shares: readonly number[]
  full: boolean
}

export const DEFAULT_TOKENS = 2000
export const FULL_TOKENS = 5000

/** For the hint that says what was left out. */
const RESERVED = 60
const LEAST_SHARE = 40
const KEY_ORDER = ['api', 'op', 'recipe', 'guide', 'type', 'summary', 'description', 'call', 'args', 'returns'] as const

export const tokensOf = (value: unknown): number => estimateTokens(JSON.stringify(value))
export const nothingSaid = (): Said => ({ types: new Map(), notes: new Set() })

/** `rest` with as much of `entries` as the layout has room for. */
export function layOut(entries: Entry[], layout: Layout, asked: string[], rest: SearchAnswer): SearchAnswer {
  const { shares, full } = layout
  let room = layout.tokens - RESERVED - tokensOf(rest)
  // The best hit's signature is worth more than the last hits' lines.
  const lines = fitLines(entries, room - Math.min(shares[0] ?? 0, room / 2) * 0.8)
  room -= tokensOf(lines)
  const wanted = shares.slice(0, lines.length).reduce((sum, share) => sum + share, 0)
  const scale = Math.min(1, Math.max(room / wanted, 0.7))
  let said = nothingSaid()
  const hits = lines.map((line, at) => {
    const entry = entries[at]
    const share = shares[at] ?? (shares.length && !line.op ? shares.at(-1) : undefined)
    if (!entry || !share) return line
    for (let atMost = room - 20; atMost >= LEAST_SHARE; atMost *= 0.7) {
      const saying = { types: new Map(said.types), notes: new Set(said.notes) }
      const tokens = Math.min(share * scale, atMost)
      const hit = ordered({
        ...entry.line,
        ...entry.details({ tokens, atMost: Math.min(atMost, tokens * 2.5), full, asked, said: saying }),
      })
      const cost = tokensOf(hit) - tokensOf(line)
      if (cost > room) continue
      room -= cost
      said = saying
      return hit
    }
    return line
  })
  const dropped = entries.length - hits.length
  const notice = dropped
    ? `${dropped} more hits did not fit in ${layout.tokens} tokens. Narrow the query, or set api or method.`
    : ''
  const hint = [rest.hint, notice].filter(Boolean).join(' ')
  return { ...rest, hits: [...rest.hits, ...hits], ...(hint && { hint }) }
}

function ordered(hit: Hit): Hit {
  return { ...Object.fromEntries(KEY_ORDER.filter((key) => key in hit).map((key) => [key, hit[key]])), ...hit }
}

/** The entries' lines within `room`. The last lose their `needs`, then their summaries, before any is dropped. */
function fitLines(entries: Entry[], room: number): Hit[] {
  const given = new Set<string>()
  const lines = entries.map(({ line }) => {
    const { needs = {}, ...plain } = line
    const isNew = Object.entries(needs).filter((pair) => !given.has(pair.join()) && given.add(pair.join()))
    return isNew.length ? { ...line } : plain
  }) as Hit[]
  let over = tokensOf(lines) - room
  for (const key of ['needs', 'summary'] as const) {
    for (const line of lines.slice(key === 'needs' ? 1 : 10).reverse()) {
      if (over <= 0) return lines
      over -= tokensOf(line)
      delete line[key]
      over += tokensOf(line)
    }
  }
  while (over > 0 && lines.length) over -= tokensOf(lines.pop()) - 1
  return lines
}
