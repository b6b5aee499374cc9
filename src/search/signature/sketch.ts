import type { Budget } from './budget.ts'
import type { Direction, Schemas } from './outline.ts'

/** A type that starts as little more than its name, and grows as far as the budget lets it. */
export interface Shape {
  print(): string
  /** Offers the budget what could be added, at up to `weight`. */
  open(weight: number): void
}

/** A named type that was spelled out. */
export interface Spelled {
  sketch: Sketch
  /** At length, as the subject of a signature. */
  subject: boolean
  /** Without saying which fields are required. */
  partial: boolean
  /** Its name is printed with it, so others can refer to it. */
  labelled: boolean
  /** The names of the fields that were shown. */
  fields: Set<string>
}

/** What an answer has said so far, so that it says nothing twice. */
export interface Said {
  types: Map<string, Spelled>
  notes: Set<string>
}

export type Emphasis = 'stressed' | 'on request' | 'standard'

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
  /** Fields that the operation draws attention to or returns only when asked to, and parameters that all operations have. */
  emphasis: ReadonlyMap<string, Emphasis>
  full: boolean
  said: Said
}

/** Where in the type a shape stands. */
export interface Place {
  depth: number
  /** How many unions stand between it and the nearest object. */
  unions: number
  /** The named types around it. */
  within: readonly string[]
  /** It is what the call sends or gets, or the item of that, rather than a detail. */
  subject: boolean
  /** The call fails without it. */
  needed: boolean
  /** None of its fields is required, as in a PATCH. */
  partial: boolean
  /** It lists parameters, each of which the vendor thought worth having. */
  parameters: boolean
  /** A few of an enum's values are enough. */
  terse: boolean
}

export const ROOT: Place = {
  depth: 0,
  unions: 0,
  within: [],
  subject: true,
  needed: true,
  partial: false,
  parameters: false,
  terse: false,
}
