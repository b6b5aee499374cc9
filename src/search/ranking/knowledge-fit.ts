import type { Ranked } from '../types.ts'
import { bestCoverageOf } from './confidence.ts'
import type { EntryMatch } from './knowledge-index.ts'
import type { StepRanking } from './score.ts'
import { type Intent, isWriting, verbOf } from './verbs.ts'
import { KNOWLEDGE_FIELD_WEIGHTS, KNOWLEDGE_FIT } from './weights.ts'
import { splitWords, termOf, wordSet } from './words.ts'

const MOST = { recipe: 3, guide: 2 }
const QUESTION_WORDS = wordSet('where when why how who what')

/** "delete an order" is not what a recipe that finds an order is for, nor "list orders" what one that cancels it is for. */
function goesAgainst(intent: Intent, { entry, strengths }: EntryMatch, { concepts }: StepRanking): boolean {
  if (entry.hit.kind !== 'recipe' || intent === 'none') return false
  if (concepts.some(({ role }, i) => role === 'verb' && strengths[i])) return false
  const own = [entry.name, entry.summary].flatMap((text) => verbOf(termOf(splitWords(text)[0] ?? ''))?.intent ?? [])
  if (!isWriting(intent)) return own.length > 0 && own.every(isWriting)
  return !own.some((other) => isWriting(other) && (other === 'delete') === (intent === 'delete'))
}

/** "where is…", "how do I…": words that say nothing of an operation, but much of a recipe or a guide. */
function answersQuestion({ entry, named }: EntryMatch, { step }: StepRanking): boolean {
  const question = step.words.find(({ text }) => QUESTION_WORDS.has(text))?.text
  if (question === undefined) return false
  if (entry.hit.kind === 'guide') return named >= KNOWLEDGE_FIT.askedNamed
  return question !== 'what' && splitWords(`${entry.name} ${entry.summary}`).includes(question)
}

/** Whether the query says enough of a recipe or a section to prefer it to an operation that fits as well. */
function isMeant(match: EntryMatch, ranking: StepRanking): boolean {
  if (answersQuestion(match, ranking)) return true
  const shared = match.strengths.filter((strength) => strength >= KNOWLEDGE_FIELD_WEIGHTS.summary).length
  return (
    match.entry.hit.kind === 'recipe' && (match.named >= KNOWLEDGE_FIT.named || shared >= KNOWLEDGE_FIT.sharedWords)
  )
}

/** The recipes and sections that go ahead of the operations, and those that only go among them. */
export function placeKnowledge(matches: EntryMatch[], ranking: StepRanking): { ahead: Ranked[]; among: Ranked[] } {
  const rival = bestCoverageOf(ranking)
  const { shown, ahead, margin } = KNOWLEDGE_FIT
  const isAhead = (match: EntryMatch): boolean =>
    match.coverage >= ahead &&
    !goesAgainst(ranking.step.intent, match, ranking) &&
    match.coverage > rival + (isMeant(match, ranking) ? -2 * margin : margin)
  const worth = (match: EntryMatch): number =>
    match.coverage + match.named / 4 + (match.entry.hit.kind === 'recipe' ? margin : 0)
  const left = { ...MOST }
  const fitting = matches
    .filter(({ coverage, named }) => coverage >= shown && (named > 0 || coverage > rival - margin))
    .sort((a, b) => worth(b) - worth(a) || b.relevance - a.relevance)
    .filter(({ entry }) => left[entry.hit.kind]-- > 0)
  return {
    ahead: fitting.filter(isAhead).map(({ entry }) => entry.hit),
    among: fitting.filter((match) => !isAhead(match)).map(({ entry }) => entry.hit),
  }
}
