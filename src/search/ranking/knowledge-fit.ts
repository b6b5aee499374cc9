import type { Ranked } from '../types.ts'
import type { EntryMatch } from './knowledge-index.ts'
import type { StepRanking } from './score.ts'
import { KNOWLEDGE_FIELD_WEIGHTS, KNOWLEDGE_FIT } from './settings.ts'
import { type Intent, isWriting, verbOf } from './verbs.ts'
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

/** Returns the entries that fit one wording. `rival` is the share of a wording that the best operation accounts for. */
function selectEntries(
  matches: EntryMatch[],
  ranking: StepRanking,
  rival: number,
): (EntryMatch & { isAhead: boolean })[] {
  const { shown, ahead, margin, similar } = KNOWLEDGE_FIT
  const isAhead = (match: EntryMatch): boolean => {
    const byWords = match.coverage >= ahead && match.coverage > rival + (isMeant(match, ranking) ? -2 * margin : margin)
    const byMeaning = ranking.isWeak && match.similarity >= Math.max(similar, ranking.bestSimilarity)
    return (byWords || byMeaning) && !goesAgainst(ranking.step.intent, match, ranking)
  }
  const fitsByWords = ({ coverage, named }: EntryMatch): boolean =>
    coverage >= shown && (named > 0 || coverage > rival - margin)
  return matches
    .filter((match) => fitsByWords(match) || match.similarity >= Math.max(similar, ranking.bestSimilarity - margin))
    .map((match) => ({ ...match, isAhead: isAhead(match) }))
}

const measureWorth = ({ coverage, named, similarity, entry }: EntryMatch): number =>
  coverage + named / 4 + similarity + (entry.hit.kind === 'recipe' ? KNOWLEDGE_FIT.margin : 0)

/** Returns the recipes and sections that go ahead of the operations, and those that go among them. `matches` is by wording. */
export function placeKnowledge(rankings: StepRanking[], matches: EntryMatch[][]): { ahead: Ranked[]; among: Ranked[] } {
  const rival = Math.max(...rankings.map(({ coverage }) => coverage))
  const left = { ...MOST }
  const fitting = rankings
    .flatMap((ranking, at) => selectEntries(matches[at] ?? [], ranking, rival))
    .sort((a, b) => measureWorth(b) - measureWorth(a) || b.relevance - a.relevance)
  const hits = [...new Set(fitting.map(({ entry }) => entry.hit))].filter(({ kind }) => left[kind]-- > 0)
  const isAhead = (hit: Ranked): boolean => fitting.some((match) => match.entry.hit === hit && match.isAhead)
  return { ahead: hits.filter(isAhead), among: hits.filter((hit) => !isAhead(hit)) }
}
