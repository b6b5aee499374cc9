import { isManner, verbAt } from './lead-verb.ts'
import type { Token } from './tokens.ts'
import { isWriting } from './verbs.ts'
import { isPlural, isStopWord, wordSet } from './words.ts'

const MOST_STEPS = 20
const JOINERS = wordSet('and then also , ;')
export const PRONOUNS = wordSet('it them its their')
const DETERMINERS = wordSet('a an the all my our its their')

/** The words of one step of a query. */
export interface Part {
  tokens: Token[]
  /** It has no verb of its own, as the invoices in "list orders and invoices". */
  sharesVerb: boolean
}

const isPlain = ({ text }: Token): boolean => !isStopWord(text) || DETERMINERS.has(text) || JOINERS.has(text)

/** Whether the words from `start` to the next joiner name one more thing for `step` to read. */
function namesAnother(step: Token[], tokens: Token[], start: number): boolean {
  const verb = verbAt(step, 0)
  if (!verb || isWriting(verb.intent) || !step.every(isPlain)) return false
  const end = tokens.findIndex((token, i) => i >= start && (JOINERS.has(token.text) || !isPlain(token)))
  const words = tokens.slice(start, end < 0 ? undefined : end)
  return PRONOUNS.has(words[0]?.text ?? '') || isPlural(words.at(-1)?.text ?? '')
}

/** After "and", "then" or a comma, a step starts at a verb, or at another thing to read. */
export function splitSteps(tokens: Token[]): Part[] {
  let step: Token[] = []
  const parts = [{ tokens: step, sharesVerb: false }]
  tokens.forEach((token, i) => {
    if (JOINERS.has(tokens[i - 1]?.text ?? '') && parts.length < MOST_STEPS) {
      // A step may name its API first.
      const start = Math.max(
        i,
        tokens.findIndex(({ kind }, at) => at >= i && kind !== 'api'),
      )
      const hasVerb = isManner(tokens, start) || verbAt(tokens, start) !== undefined
      if (hasVerb || namesAnother(step, tokens, i)) {
        step = hasVerb ? [] : step.slice(0, PRONOUNS.has(step[1]?.text ?? '') ? 2 : 1)
        parts.push({ tokens: step, sharesVerb: !hasVerb })
      }
    }
    step.push(token)
  })
  return parts
}
