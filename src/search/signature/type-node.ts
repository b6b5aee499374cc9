import type { Budget } from './budget.ts'
import type { Direction, Schemas } from './simplify.ts'

/** A type that starts as little more than its name, and grows as far as the budget allows. */
export interface TypeNode {
  print(): string
  /** Offers this node's additions to the budget, with their priorities scaled by `weight`. */
  offerMore(weight: number): void
}

/** A named type whose fields the answer already shows. */
export interface PrintedType {
  context: PrintContext
  /** It was printed at length, as the main type of a signature. */
  isMain: boolean
  /** It was printed without marking its required fields. */
  partial: boolean
  /** Its name is printed with it, so later signatures can refer to it. */
  labelled: boolean
  fields: Set<string>
}

/** What an answer has printed so far, so that it repeats nothing. */
export interface PrintHistory {
  types: Map<string, PrintedType>
  notes: Set<string>
}

/** The operation mentions the field, or returns it only through `expand`, or every operation has the parameter. */
export type Emphasis = 'highlighted' | 'expandable' | 'standard'

/** The state shared by all nodes of one printed type. */
export interface PrintContext {
  api: string
  schemas: Schemas
  direction: Direction
  budget: Budget
  /** The query's words, except those in `nameWords`. */
  queryWords: ReadonlySet<string>
  /** The words of the operation's path or the type's name. */
  nameWords: ReadonlySet<string>
  emphasis: ReadonlyMap<string, Emphasis>
  full: boolean
  history: PrintHistory
}

/** Where a node is within the printed type. */
export interface Position {
  depth: number
  /** The number of unions between the node and the nearest enclosing object. */
  unions: number
  /** The names of the enclosing types, to detect recursion. */
  within: readonly string[]
  /** The node is what the call sends or returns (or an item of that list), not a nested detail. */
  isMain: boolean
  /** The call cannot be made or used without this node, so it may exceed the target size. */
  essential: boolean
  /** No field is required, as in the body of a PATCH. */
  partial: boolean
  /** The node's fields are parameters, which are more often useful than the fields of a body. */
  isParams: boolean
  /** A few of an enum's values are enough. */
  terse: boolean
}

export const ROOT: Position = {
  depth: 0,
  unions: 0,
  within: [],
  isMain: true,
  essential: true,
  partial: false,
  isParams: false,
  terse: false,
}
