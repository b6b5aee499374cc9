import { estimateTokens } from '../common/tokens.ts'
import type { Entry } from './hits.ts'
import type { Said } from './signature/sketch.ts'
import type { Hit, SearchAnswer } from './types.ts'

/** How an answer's tokens are shared out. */
export interface Layout {
  /** The whole answer never takes more. */
  tokens: number
  /** What the details of the first, second and later hits aim for. An operation with no share is a line. */
  shares: readonly (number | undefined)[]
  full: boolean
}

interface Line {
  entry: Entry
  /** Before anything was taken from it for want of room. */
  uncut: Hit
  hit: Hit
  tokens: number
}

export const DEFAULT_TOKENS = 2000
export const FULL_TOKENS = 5000

/** For the hint that says what was left out. */
const RESERVED = 45
const LEAST_SHARE = 40
/** How far past its share a signature may go for its required fields. */
const OVERDRAFT = 2.5
/** How much of a share that a hit does not need goes to the next. */
const PASSED_ON = 0.6
const HITS_THAT_REPEAT_NEEDS = 2
/** For a recipe or a guide, which is of no use as a line alone. */
const KNOWLEDGE_SHARE = 120
const HITS_THAT_KEEP = { needs: 1, summary: 10 }

export const tokensOf = (value: unknown): number => estimateTokens(JSON.stringify(value))
export const nothingSaid = (): Said => ({ types: new Map(), notes: new Set() })

const total = (numbers: Layout['shares']): number => numbers.reduce<number>((sum, number = 0) => sum + number, 0)

/** `rest` with as much of `entries` as the layout has room for. */
export function layOut(entries: Entry[], layout: Layout, asked: string[], rest: SearchAnswer): SearchAnswer {
  const { shares, full } = layout
  let room = layout.tokens - RESERVED - tokensOf(rest)
  // The best hit's signature is worth more than the last hits' lines.
  const lines = fitLines(entries, room - Math.min(shares[0] ?? 0, room / 2) * 0.8)
  room -= total(lines.map(({ tokens }) => tokens))
  const scale = Math.min(1, Math.max(room / total(shares.slice(0, lines.length)), 0.7))
  let said = nothingSaid()

  function detailed({ entry, uncut, hit, tokens: paid }: Line, share: number): Hit {
    for (let most = room - 20; most >= LEAST_SHARE; most *= 0.7) {
      const saying = { types: new Map(said.types), notes: new Set(said.notes) }
      const tokens = Math.min(share, most)
      const details = entry.details({ tokens, atMost: Math.min(most, tokens * OVERDRAFT), full, asked, said: saying })
      const whole = { ...uncut, ...details }
      const cost = tokensOf(whole) - paid
      if (cost > room) continue
      room -= cost
      said = saying
      return whole
    }
    return hit
  }

  let unspent = 0
  const hits = lines.map((line, at) => {
    const share = shares[at] ?? (line.hit.op || !shares.length ? undefined : (shares.at(-1) ?? KNOWLEDGE_SHARE))
    if (!share) return line.hit
    const [tokens, before] = [share * scale + Math.min(unspent, share), room]
    const hit = detailed(line, tokens)
    unspent = Math.max(0, tokens - (before - room)) * PASSED_ON
    return hit
  })
  const dropped = entries.length - hits.length
  const notice = `${dropped} more did not fit in ${layout.tokens} tokens. Narrow the query, or set api or method.`
  const hint = [rest.hint, dropped > 0 && notice].filter(Boolean).join(' ')
  return { ...rest, hits: [...rest.hits, ...hits], ...(hint && { hint }) }
}

/** The entries' lines within `room`. The last lose their `needs`, then their summaries, before any is dropped. */
function fitLines(entries: Entry[], room: number): Line[] {
  const given = new Set<string>()
  const lines = entries.map((entry, at): Line => {
    const uncut = { ...entry.line }
    const needs = Object.entries(uncut.needs ?? {})
    const news = needs.filter((need) => given.size < given.add(`${uncut.api} ${need}`).size)
    if (at >= HITS_THAT_REPEAT_NEEDS && !entry.leads) {
      if (news.length) uncut.needs = Object.fromEntries(news)
      else delete uncut.needs
    }
    return { entry, uncut, hit: { ...uncut }, tokens: tokensOf(uncut) }
  })
  let over = total(lines.map(({ tokens }) => tokens)) - room
  for (const key of ['needs', 'summary'] as const) {
    for (const line of lines.slice(HITS_THAT_KEEP[key]).reverse()) {
      if (over <= 0) return lines
      delete line.hit[key]
      const tokens = tokensOf(line.hit)
      over -= line.tokens - tokens
      line.tokens = tokens
    }
  }
  while (over > 0 && lines.length) over -= lines.pop()?.tokens ?? 0
  return lines
}
