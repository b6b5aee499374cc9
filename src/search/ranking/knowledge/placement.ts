import type { Ranked } from '../../types.ts'
import type { StepRanking } from '../scoring/rank-step.ts'
import { KNOWLEDGE_FIELD_WEIGHTS, KNOWLEDGE_THRESHOLDS } from '../settings.ts'
import { getVerb, type Intent, isWriting } from '../text/verbs.ts'
import { splitWords, toTerm, toWordSet } from '../text/words.ts'
import type { EntryMatch } from './search.ts'

const MAX_HITS = { recipe: 3, guide: 2 }
const QUESTION_WORDS = toWordSet('where when why how who what')

/** "delete an order" is not what a recipe that finds an order is for, nor "list orders" what one that cancels it is for. */
function contradictsIntent(intent: Intent, { entry, strengths }: EntryMatch, { keywords }: StepRanking): boolean {
  if (entry.hit.kind !== 'recipe' || intent === 'none') return false
  if (keywords.some(({ role }, i) => role === 'verb' && strengths[i])) return false
  const own = [entry.name, entry.summary].flatMap((text) => getVerb(toTerm(splitWords(text)[0] ?? ''))?.intent ?? [])
  if (!isWriting(intent)) return own.length > 0 && own.every(isWriting)
  return !own.some((other) => isWriting(other) && (other === 'delete') === (intent === 'delete'))
}

/** "where is…", "how do I…": words that say nothing of an operation, but much of a recipe or a guide. */
function answersQuestion({ entry, nameShare }: EntryMatch, { step }: StepRanking): boolean {
  const question = step.words.find(({ text }) => QUESTION_WORDS.has(text))?.text
  if (question === undefined) return false
  if (entry.hit.kind === 'guide') return nameShare >= KNOWLEDGE_THRESHOLDS.questionNameShare
  return question !== 'what' && splitWords(`${entry.name} ${entry.summary}`).includes(question)
}

/** Whether the query says enough of a recipe or a section to prefer it to an operation that fits as well. */
function isClearlyMeant(match: EntryMatch, ranking: StepRanking): boolean {
  if (answersQuestion(match, ranking)) return true
  const shared = match.strengths.filter((strength) => strength >= KNOWLEDGE_FIELD_WEIGHTS.summary).length
  return (
    match.entry.hit.kind === 'recipe' &&
    (match.nameShare >= KNOWLEDGE_THRESHOLDS.nameShare || shared >= KNOWLEDGE_THRESHOLDS.sharedWords)
  )
}

/** Returns the entries that fit one wording. `operationCoverage` is the share of a wording that the best operation accounts for. */
function selectEntries(
  matches: EntryMatch[],
  ranking: StepRanking,
  operationCoverage: number,
): (EntryMatch & { isAhead: boolean })[] {
  const { shown, ahead, margin, similar } = KNOWLEDGE_THRESHOLDS
  const isAhead = (match: EntryMatch): boolean => {
    const byWords =
      match.coverage >= ahead &&
      match.coverage > operationCoverage + (isClearlyMeant(match, ranking) ? -2 * margin : margin)
    const byMeaning = ranking.isWeak && match.similarity >= Math.max(similar, ranking.bestSimilarity)
    return (byWords || byMeaning) && !contradictsIntent(ranking.step.intent, match, ranking)
  }
  const fitsByWords = ({ coverage, nameShare }: EntryMatch): boolean =>
    coverage >= shown && (nameShare > 0 || coverage > operationCoverage - margin)
  return matches
    .filter((match) => fitsByWords(match) || match.similarity >= Math.max(similar, ranking.bestSimilarity - margin))
    .map((match) => ({ ...match, isAhead: isAhead(match) }))
}

const scoreMatch = ({ coverage, nameShare, similarity, entry }: EntryMatch): number =>
  coverage + nameShare / 4 + similarity + (entry.hit.kind === 'recipe' ? KNOWLEDGE_THRESHOLDS.margin : 0)

/** Returns the recipes and sections that go ahead of the operations, and those that go among them. `matches` is by wording. */
export function placeKnowledge(rankings: StepRanking[], matches: EntryMatch[][]): { ahead: Ranked[]; among: Ranked[] } {
  const operationCoverage = Math.max(...rankings.map(({ coverage }) => coverage))
  const left = { ...MAX_HITS }
  const fitting = rankings
    .flatMap((ranking, at) => selectEntries(matches[at] ?? [], ranking, operationCoverage))
    .sort((a, b) => scoreMatch(b) - scoreMatch(a) || b.relevance - a.relevance)
  const hits = [...new Set(fitting.map(({ entry }) => entry.hit))].filter(({ kind }) => left[kind]-- > 0)
  const isAhead = (hit: Ranked): boolean => fitting.some((match) => match.entry.hit === hit && match.isAhead)
  return { ahead: hits.filter(isAhead), among: hits.filter((hit) => !isAhead(hit)) }
}
