import { estimateTokens } from '../common/tokens.ts'
import type { Entry } from './hits.ts'
import type { PrintOptions } from './signature/signature.ts'
import type { PrintHistory } from './signature/type-node.ts'
import type { Hit, SearchAnswer } from './types.ts'

export interface Layout {
  /** The hard limit for the whole answer. */
  tokens: number
  /** The target tokens for each hit's details, by rank. An operation without a share gets only its line. */
  shares: readonly (number | undefined)[]
  full: boolean
}

interface Line {
  entry: Entry
  /** The line before any of it was cut to save room. */
  uncut: Hit
  hit: Hit
  tokens: number
}

export const DEFAULT_TOKENS = 2000
export const FULL_TOKENS = 5000

/** Tokens kept back for the hint that says what was left out. */
const RESERVED = 45
const MIN_SHARE = 40
/** A signature may take this multiple of its share to show its required fields. */
const OVERDRAFT = 2.5
/** The fraction of a hit's unused share that goes to the next hit. */
const CARRY_OVER = 0.6
const HITS_THAT_REPEAT_NEEDS = 2
/** The share of a recipe or guide, which is useless without its details. */
const KNOWLEDGE_SHARE = 120
const HITS_THAT_KEEP = { needs: 1, summary: 10 }

export const jsonTokens = (value: unknown): number => estimateTokens(JSON.stringify(value))
const emptyHistory = (): PrintHistory => ({ types: new Map(), notes: new Set() })

export function fullDetail(tokens: number): PrintOptions {
  return { tokens, maxTokens: tokens, full: true, queryWords: [], history: emptyHistory() }
}

const total = (numbers: Layout['shares']): number => numbers.reduce<number>((sum, number = 0) => sum + number, 0)

/** Adds to `base` as many of `entries`, in as much detail, as the layout has room for. */
export function layOut(entries: Entry[], layout: Layout, queryWords: string[], base: SearchAnswer): SearchAnswer {
  const { shares, full } = layout
  let room = layout.tokens - RESERVED - jsonTokens(base)
  // The best hit's signature is worth more than the last hits' lines.
  const lines = fitLines(entries, room - Math.min(shares[0] ?? 0, room / 2) * 0.8)
  room -= total(lines.map(({ tokens }) => tokens))
  const scale = Math.min(1, Math.max(room / total(shares.slice(0, lines.length)), 0.7))
  let history = emptyHistory()

  function addDetails({ entry, uncut, hit, tokens: paid }: Line, share: number): Hit {
    for (let limit = room - 20; limit >= MIN_SHARE; limit *= 0.7) {
      const draft = { types: new Map(history.types), notes: new Set(history.notes) }
      const tokens = Math.min(share, limit)
      const maxTokens = Math.min(limit, tokens * OVERDRAFT)
      const whole = { ...uncut, ...entry.details({ tokens, maxTokens, full, queryWords, history: draft }) }
      const cost = jsonTokens(whole) - paid
      if (cost > room) continue
      room -= cost
      history = draft
      return whole
    }
    return hit
  }

  let unspent = 0
  const hits = lines.map((line, at) => {
    const share = shares[at] ?? (line.hit.op || !shares.length ? undefined : (shares.at(-1) ?? KNOWLEDGE_SHARE))
    if (!share) return line.hit
    const [tokens, before] = [share * scale + Math.min(unspent, share), room]
    const hit = addDetails(line, tokens)
    unspent = Math.max(0, tokens - (before - room)) * CARRY_OVER
    return hit
  })
  const dropped = entries.length - hits.length
  const notice = `${dropped} more did not fit in ${layout.tokens} tokens. Narrow the query, or set api or method.`
  const hint = [base.hint, dropped > 0 && notice].filter(Boolean).join(' ')
  return { ...base, hits: [...base.hits, ...hits], ...(hint && { hint }) }
}

/** Fits the entries' lines in `room`. The last ones lose their `needs`, then their summaries, before any is dropped. */
function fitLines(entries: Entry[], room: number): Line[] {
  const seen = new Set<string>()
  const lines = entries.map((entry, at): Line => {
    const uncut = { ...entry.line }
    const needs = Object.entries(uncut.needs ?? {})
    const unseen = needs.filter((need) => seen.size < seen.add(`${uncut.api} ${need}`).size)
    if (at >= HITS_THAT_REPEAT_NEEDS && !entry.isBest) {
      if (unseen.length) uncut.needs = Object.fromEntries(unseen)
      else delete uncut.needs
    }
    return { entry, uncut, hit: { ...uncut }, tokens: jsonTokens(uncut) }
  })
  let over = total(lines.map(({ tokens }) => tokens)) - room
  for (const key of ['needs', 'summary'] as const) {
    for (const line of lines.slice(HITS_THAT_KEEP[key]).reverse()) {
      if (over <= 0) return lines
      delete line.hit[key]
      const tokens = jsonTokens(line.hit)
      over -= line.tokens - tokens
      line.tokens = tokens
    }
  }
  while (over > 0 && lines.length) over -= lines.pop()?.tokens ?? 0
  return lines
}
