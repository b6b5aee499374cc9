import type { Action, Intent } from '../text/verbs.ts'

/** What is measured of an operation against one step of a query. The operation's score is their weighted sum. */
export interface Signals {
  /** The sum over the query's words, each weighted by its rarity, its role and the best field that has it. */
  match: number
  /** The same sum, without regard to the field. */
  wordsFound: number
  /** The largest part of `match` that comes from one word. Its weight is negative, to favour several matching words. */
  bestWord: number
  /** The query is the operationId, written as words. */
  isOperationId: number
  /** How much of the last name in the path the query has. */
  resourceMatched: number
  /** The query lacks the noun that the path is about. */
  nounUnmatched: number
  /** How rare that noun is. This offsets `pathUnmatched`, which favours paths made of common words. */
  nounRarity: number
  /** How much of the path, and of the title, the query lacks. */
  pathUnmatched: number
  titleUnmatched: number
  /** Equal to `bestWord` if the query asks for a write and the operation reads, or the reverse. */
  readWriteMismatch: number
  /** The operation has the query's verb. */
  sameVerb: number
  /** Positive if the query and the operation agree on one item or a list, and negative if they disagree. */
  plurality: number
  /** It adds to an item that the query has yet to create: `/tasks/{id}/labels` for "create a task with labels". */
  addsToExistingItem: number
  /** The path leads through the query's scope, such as the repository in "issues of a repository". */
  scopeInPath: number
  /** The path ends at the scope and lacks the object: `/videos` for "comments on a video". */
  scopeIsResource: number
  /** It updates the scope, and the query's object is one of its fields: "remove the label from a pod". */
  updatesFieldOfScope: number
  /** The query changes a field of one item, but the path is about all such values: `/priority` for "set the priority of OPS-42". */
  targetsFieldDefinition: number
  /** It creates the query's scope, such as a new team for "add a person to a team". */
  createsScope: number
  /** It creates an object that the query assumes to exist, such as a new task for "assign a task". */
  createsObject: number
  /** The operation is about the caller, and so is the query. */
  self: number
  /** The number of placeholders, and of names, in the path. */
  placeholderCount: number
  depth: number
  /** The path ends in an id. */
  endsInId: number
  /** The operation is a HEAD, an OPTIONS or a `$count`. */
  auxiliary: number
  deprecated: number
}

/** The further signals that sentence vectors give. */
export interface SimilaritySignals {
  /** The cosine of the vectors, in standard deviations above the mean of all operations. */
  similarity: number
  /** `similarity` times the step's coverage. Its weight is negative, so vectors count for less where words match well. */
  similarityIfCovered: number
  /** The highest `similarity` among candidates on the same resource, because vectors tell nouns apart better than verbs. */
  resourceSimilarity: number
}

export interface Weights<Measured = Signals> {
  signals: Measured
  /** What an operation gains for its action, given what the query asks for. */
  intents: Record<Intent, Record<Action, number>>
}

export type SemanticWeights = Weights<Signals & SimilaritySignals>

export function computeScore<Measured extends Record<keyof Measured, number>>(
  signals: Measured,
  intent: Intent,
  action: Action,
  weights: Weights<Measured>,
): number {
  let score = weights.intents[intent][action]
  for (const name in signals) score += signals[name] * weights.signals[name]
  return score
}
