import { getWeight, LETTER_PAIRS } from './token-weights.ts'

const [CONTROL, LOWER, UPPER, DIGIT, SPACE, MARK, JSON_MARK, JOINER, FOREIGN] = [0, 1, 2, 3, 4, 5, 6, 7, 8] as const
const KINDS = Uint8Array.from({ length: 128 }, (_, code) => {
  const patterns = [/\p{Cc}/u, /[a-z]/, /[A-Z]/, /\d/, / /, /[^"':,{}[\]_./-]/, /["':,{}[\]]/, /./]
  return patterns.findIndex((pattern) => pattern.test(String.fromCharCode(code)))
})
const MARGIN = 1.02

const isMark = (kind: number): boolean => kind === MARK || kind === JSON_MARK || kind === JOINER

/** The tokenizer merges a space or a single punctuation mark into the first token of the next word. */
function wordStart(before: number, run: number): number {
  if (before === SPACE || before === LOWER) return 0.9
  if (before === FOREIGN) return 0.31
  if (isMark(before) && run === 1) return before === JOINER ? 0 : 0.86
  return 1.06
}

/**
 * An upper estimate of the tokens (o200k) that a model pays for `text`: about 15% high on prose and JSON, and rarely
 * low on anything. It splits text as the tokenizer does, and prices each piece by its characters.
 */
export function estimateTokens(text: string): number {
  let tokens = 0
  /** A word costs at least one token. This is the part paid in advance, which its later letters use up. */
  let shortfall = 0
  let before: number = CONTROL
  let previous = 0
  let run = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    const kind = KINDS[code] ?? FOREIGN
    const continues = kind === before || (kind === LOWER && before === UPPER) || (isMark(kind) && isMark(before))
    const length = continues ? run + 1 : 1
    if (kind === LOWER || kind === UPPER) {
      if (continues) {
        let cost = (LETTER_PAIRS.charCodeAt(((previous | 32) - 97) * 26 + (code | 32) - 97) - 48) / 10
        if (kind === UPPER) cost += 0.11
        else if (before === UPPER && run > 1) cost += 1
        if (length > 10) cost += 0.23
        tokens += Math.max(0, cost - shortfall)
        shortfall = Math.max(0, shortfall - cost)
      } else {
        shortfall = before === SPACE || before === LOWER ? 0.1 : 0
        tokens += wordStart(before, run) + shortfall
      }
    } else if (kind === DIGIT) {
      if (length % 3 === 1) tokens += before === SPACE ? 2.2 : 1.1
    } else if (kind === SPACE) {
      if (continues) tokens += length === 2 ? 1 : 0.02
    } else if (kind === FOREIGN) tokens += Math.max(getWeight(code), code === previous ? 1 : 0)
    else if (kind === CONTROL || !continues) tokens += 1
    else if (kind === JSON_MARK && before === JSON_MARK) tokens += length <= 3 ? 0.06 : 0.52
    else if (length > 2) tokens += 0.8
    before = kind
    previous = code
    run = length
  }
  return Math.ceil(tokens * MARGIN)
}
