import type { Budget } from './budget.ts'
import type { Direction, Schemas } from './outline.ts'

/** A type that starts as little more than its name, and grows as far as the budget lets it. */
export interface Shape {
  print(): string
  /** Offers the budget what could be added, at up to `weight`. */
  open(weight: number): void
}

/** What an answer has said so far, so that it says nothing twice. */
export interface Said {
  /** Named types that were spelled out, and whether as the subject of a signature. */
  types: Map<string, boolean>
  notes: Set<string>
}

/** What holds for the whole of one printed type. */
export interface Sketch {
  api: string
  schemas: Schemas
  direction: Direction
  budget: Budget
  /** The query's words, less those that only name the operation. */
  asked: ReadonlySet<string>
  /** The words of the operation's path. */
  known: ReadonlySet<string>
  full: boolean
  said: Said
}

/** Where in the type a shape stands. */
export interface Place {
  depth: number
  /** The named types around it. */
  within: readonly string[]
  /** It is what the call sends or gets, or the item of that, rather than a detail. */
  subject: boolean
  /** The call fails without it. */
  needed: boolean
  /** None of its fields is required, as in a PATCH. */
  partial?: boolean
  /** It lists parameters, each of which the vendor thought worth having. */
  parameters?: boolean
}

export const ROOT: Place = { depth: 0, within: [], subject: true, needed: true }
