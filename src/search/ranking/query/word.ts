import type { ROLE_WEIGHTS } from '../settings.ts'

export type Role = keyof typeof ROLE_WEIGHTS

export interface Word {
  text: string
  term: string
  role: Role
  /** Counts only as part of a phrase. */
  isIgnored: boolean
  /** It is no loss if no API knows it, as with a proper name. */
  isOptional?: boolean
  /** To be taken as written. */
  isQuoted?: boolean
}
