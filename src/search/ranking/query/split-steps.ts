import { getVerb, isWriting } from '../text/verbs.ts'
import { isPlural, isStopWord, toTerm, toWordSet } from '../text/words.ts'
import { isAdverb, readVerbAt } from './main-verb.ts'
import type { Token } from './tokens.ts'

const CONJUNCTIONS = toWordSet('and then also , ;')
export const PRONOUNS = toWordSet('it them its their')
const DETERMINERS = toWordSet('a an the all my our its their')

/** The words of one step of a query. */
interface Part {
  tokens: Token[]
  /** It takes its verb from the step before, as `invoices` does in "list orders and invoices". */
  inheritsVerb: boolean
}

const isListWord = ({ text }: Token): boolean => !isStopWord(text) || DETERMINERS.has(text) || CONJUNCTIONS.has(text)

/** Whether the words from `start` to the next conjunction name one more thing for `step` to read. */
function namesAnotherObject(step: Token[], tokens: Token[], start: number): boolean {
  const verb = readVerbAt(step, 0)
  if (!verb || isWriting(verb.intent) || !step.every(isListWord)) return false
  const end = tokens.findIndex((token, i) => i >= start && (CONJUNCTIONS.has(token.text) || !isListWord(token)))
  const words = tokens.slice(start, end < 0 ? undefined : end)
  return PRONOUNS.has(words[0]?.text ?? '') || isPlural(words.at(-1)?.text ?? '')
}

/** Reads "for each order, add a note" as "add a note for each order", so that the step starts with its verb. */
export function moveLoopsAfterVerbs(original: Token[]): Token[] {
  const tokens = [...original]
  const textAt = (at: number): string => tokens[at]?.text ?? ''
  for (let start = 0; start < tokens.length; start++) {
    const startsClause = start === 0 || CONJUNCTIONS.has(textAt(start - 1))
    if (!startsClause || textAt(start) !== 'for' || !/^(?:each|every)$/.test(textAt(start + 1))) continue
    const hasObject = (at: number): boolean => DETERMINERS.has(textAt(at + 1)) || PRONOUNS.has(textAt(at + 1))
    const verb = tokens.findIndex(
      (_, at) => at > start + 1 && getVerb(toTerm(textAt(at))) && (hasObject(at) || textAt(at - 1) === ','),
    )
    if (verb < 0 || tokens.slice(start, verb - 1).some(({ text }) => CONJUNCTIONS.has(text))) continue
    const loop = tokens.splice(start, verb - start).filter(({ text }) => text !== ',')
    const end = tokens.findIndex(({ text }, at) => at > start && CONJUNCTIONS.has(text))
    tokens.splice(end < 0 ? tokens.length : end, 0, ...loop)
  }
  return tokens
}

/** After "and", "then" or a comma, a step starts at a verb, or at another thing to read. */
export function splitSteps(tokens: Token[]): Part[] {
  let step: Token[] = []
  const parts = [{ tokens: step, inheritsVerb: false }]
  tokens.forEach((token, i) => {
    if (CONJUNCTIONS.has(tokens[i - 1]?.text ?? '')) {
      // A step may name its API first.
      const start = tokens.findIndex(({ kind }, at) => at >= i && kind !== 'api')
      const hasVerb = isAdverb(tokens, start) || readVerbAt(tokens, start) !== undefined
      if (hasVerb || namesAnotherObject(step, tokens, i)) {
        step = hasVerb ? [] : step.slice(0, PRONOUNS.has(step[1]?.text ?? '') ? 2 : 1)
        parts.push({ tokens: step, inheritsVerb: !hasVerb })
      }
    }
    step.push(token)
  })
  return parts
}
