import type { Action, Intent } from '../text/verbs.ts'

/** What is measured of an operation against one step of a query. Its score is the weighted sum. */
export interface Signals {
  /** The query's words, each by its rarity and role, and by the best field that has it. */
  match: number
  /** The same, whatever the field. */
  wordsFound: number
  /** The part of `match` that one word gives. Its weight is negative, so that several words count for more. */
  bestWord: number
  /** Words that are neighbours in the query are neighbours in the path or title. */
  phrase: number
  /** The query is the operationId, written as words. */
  isOperationId: number
  /** The share of the path's last name that the query has. */
  resourceMatched: number
  /** The query lacks the noun that the path is about. */
  nounUnmatched: number
  /** How rare the path's noun is. It offsets `pathUnmatched`, which favours paths made of common words. */
  nounRarity: number
  /** The words of the path, and of the title, that the query lacks. */
  pathUnmatched: number
  titleUnmatched: number
  /** `bestWord` again, where a write is asked for and the operation reads, or the reverse. */
  readWriteMismatch: number
  /** The operation's verb is the query's. */
  sameVerb: number
  /** The query and the operation agree on one item or a list. */
  number: number
  /** It is also about an item that exists already, where the query asks to create one. */
  detailOfExisting: number
  /** The path leads through the query's scope, such as the repository in "issues of a repository". */
  scopeInPath: number
  /** The operation updates the scope, and the object is one of its fields: "remove the label from a pod". */
  fieldOfScope: number
  /** The query changes a field of one item, and the path is about all such values: `/priority` for "set the priority of OPS-42". */
  fieldElsewhere: number
  /** The operation creates the scope, as a new team for "add a person to a team". */
  createsScope: number
  /** It creates an object that the query takes to exist, as a new task for "assign a task". */
  createsObject: number
  /** The operation is about the caller, and the query says "my" or does not. */
  self: number
  /** The number of ids, and of names, in the path. */
  depth: number
  /** The path ends in an id. */
  item: number
  /** The operation is a HEAD, an OPTIONS or a `$count`. */
  auxiliary: number
  deprecated: number
  /** The cosine of the sentence vectors, in standard deviations above the mean of all operations. */
  similarity: number
  /** The same, times the share of the query that the best hits' words account for. */
  similarityIfCovered: number
  /** The highest `similarity` among the candidates on the same resource. Vectors tell nouns better than verbs. */
  resourceSimilarity: number
}

export interface Weights {
  signals: Signals
  intents: Record<Intent, Record<Action, number>>
}

export function computeScore(signals: Signals, intent: Intent, action: Action, weights: Weights): number {
  let score = weights.intents[intent][action]
  for (const name in signals) score += signals[name as keyof Signals] * weights.signals[name as keyof Signals]
  return score
}
