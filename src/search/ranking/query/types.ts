import type { SearchedApi } from '../../types.ts'
import type { ROLE_WEIGHTS } from '../settings.ts'
import type { Intent } from '../text/verbs.ts'

export type Role = keyof typeof ROLE_WEIGHTS

export interface Word {
  text: string
  term: string
  role: Role
  /** A stop word, which counts only as part of a phrase. */
  isIgnored: boolean
  /** It does not lower the coverage if no API knows it, as with a proper name. */
  isOptional?: boolean
  /** It gets no synonyms or other forms. */
  isQuoted?: boolean
}

/** One thing that the query asks for. */
export interface Step {
  /** The text from which its sentence vector is made. */
  text: string
  words: Word[]
  intent: Intent
  /** The noun that the step is about. */
  object: Word | undefined
  plurality: 'one' | 'many' | undefined
  /** It says "my", "the current user" or the like. */
  isAboutSelf: boolean
  /** It refers to something by a proper name, which would have to be looked up. */
  hasName: boolean
  /** Its object belongs to an item that is given only by an id or a name, as in "the priority of OPS-42". */
  hasOwner: boolean
  /** It takes its verb, object or scope from another step. */
  isDependent?: boolean
  /** The APIs that it names. */
  apis: SearchedApi[]
}

/** One wording of a query: read as one step, and split into steps if it has several. */
export interface Wording {
  whole: Step
  steps: Step[]
  /** It has more words or steps than were read. */
  isCut: boolean
}
