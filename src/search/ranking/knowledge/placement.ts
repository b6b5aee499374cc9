import type { Recipe } from '../../../knowledge/types.ts'
import type { Ranked, Similarity } from '../../types.ts'
import type { Step } from '../query/types.ts'
import type { StepRanking } from '../scoring/rank-step.ts'
import { KNOWLEDGE_FIELD_WEIGHTS, KNOWLEDGE_THRESHOLDS as THRESHOLDS } from '../settings.ts'
import { getVerb, isWriting } from '../text/verbs.ts'
import { splitWords, toTerm, toWordSet } from '../text/words.ts'
import type { EntryMatch } from './search.ts'

const MAX_HITS = { recipe: 3, guide: 2 }
const COMPARED_OPERATIONS = 5
const QUESTION_WORDS = toWordSet('where when why how who what')

/** The recipes and guide sections that match one wording, and the operations that they compete with. */
export interface KnowledgeResult {
  matches: EntryMatch[]
  operations: StepRanking
  similarity: Similarity | undefined
}

/** Whether a recipe does another kind of thing than the query asks, as one that finds an order does for "delete an order". */
function contradictsIntent({ entry, strengths }: EntryMatch, { step: { intent }, keywords }: StepRanking): boolean {
  if (entry.hit.kind !== 'recipe' || intent === 'none') return false
  if (keywords.some(({ role }, i) => role === 'verb' && strengths[i])) return false
  const own = [entry.name, entry.summary].flatMap((text) => getVerb(toTerm(splitWords(text)[0] ?? ''))?.intent ?? [])
  if (!isWriting(intent)) return own.length > 0 && own.every(isWriting)
  return !own.some((other) => isWriting(other) && (other === 'delete') === (intent === 'delete'))
}

/** Whether the query says enough of an entry to prefer it to an operation that fits as well. */
function isClearlyMeant({ entry, nameShare, strengths }: EntryMatch, { words }: Step): boolean {
  // A word such as "where" or "how" says nothing of an operation, but it does point to a recipe or a guide.
  const question = words.find(({ text }) => QUESTION_WORDS.has(text))?.text
  if (entry.hit.kind === 'guide') return question !== undefined && nameShare >= THRESHOLDS.questionNameShare
  if (question && question !== 'what' && splitWords(`${entry.name} ${entry.summary}`).includes(question)) return true
  const sharedWords = strengths.filter((strength) => strength >= KNOWLEDGE_FIELD_WEIGHTS.summary).length
  return nameShare >= THRESHOLDS.nameShare || sharedWords >= THRESHOLDS.sharedWords
}

/** Returns the entries that fit one wording. `coverageToBeat` is the best that an operation has for any wording. */
function selectEntries(result: KnowledgeResult, coverageToBeat: number): (EntryMatch & { isAhead: boolean })[] {
  const { shown, ahead, margin, similar } = THRESHOLDS
  const { step, hits, isWeak } = result.operations
  const cosines = hits
    .slice(0, COMPARED_OPERATIONS)
    .map((hit) => result.similarity?.toOperation(hit.api.source, hit.operation))
  const cosineToBeat = Math.max(...cosines.map((cosine) => cosine ?? 0))
  return result.matches.flatMap((match) => {
    const { coverage, nameShare, similarity } = match
    const fitsByWords = coverage >= shown && (nameShare > 0 || coverage > coverageToBeat - margin)
    if (!fitsByWords && similarity < Math.max(similar, cosineToBeat - margin)) return []
    const lead = isClearlyMeant(match, step) ? -2 * margin : margin
    const winsByWords = coverage >= ahead && coverage > coverageToBeat + lead
    const winsByMeaning = isWeak && similarity >= Math.max(similar, cosineToBeat)
    return [{ ...match, isAhead: (winsByWords || winsByMeaning) && !contradictsIntent(match, result.operations) }]
  })
}

const scoreMatch = ({ coverage, nameShare, similarity, entry }: EntryMatch): number =>
  coverage + nameShare / 4 + similarity + (entry.hit.kind === 'recipe' ? THRESHOLDS.margin : 0)

/** Returns the recipes and sections that go ahead of the operations, and those that go among them. */
export function placeKnowledge(results: KnowledgeResult[], named?: Recipe): { ahead: Ranked[]; among: Ranked[] } {
  const coverageToBeat = Math.max(...results.map(({ operations }) => operations.coverage))
  const selected = results
    .flatMap((result) => selectEntries(result, coverageToBeat))
    .filter(({ entry: { hit } }) => hit.kind !== 'recipe' || hit.recipe !== named)
    .sort((a, b) => scoreMatch(b) - scoreMatch(a) || b.relevance - a.relevance)
  const room = { ...MAX_HITS }
  const hits = [...new Set(selected.map(({ entry }) => entry.hit))].filter(({ kind }) => room[kind]-- > 0)
  const isAhead = (hit: Ranked): boolean => selected.some((match) => match.entry.hit === hit && match.isAhead)
  const first: Ranked[] = named ? [{ kind: 'recipe', recipe: named }] : []
  return { ahead: [...first, ...hits.filter(isAhead)], among: hits.filter((hit) => !isAhead(hit)) }
}
