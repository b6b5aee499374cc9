import type { ROLE_WEIGHTS } from './weights.ts'

export type Role = keyof typeof ROLE_WEIGHTS

export interface Word {
  text: string
  term: string
  role: Role
  /** Counts only as part of a phrase. */
  silent: boolean
  /** It is no loss if no API knows it, as with a proper name. */
  isOptional?: boolean
  /** The plain verb that it stands for. */
  meaning?: string
  /** To be taken as written. */
  isQuoted?: boolean
}
