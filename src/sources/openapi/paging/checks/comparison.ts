import type { Page } from '../page/page.ts'
import type { Doubts, Probe, Walk } from '../walk.ts'

/** Which items of a page were given before. */
export interface Repeats {
  omit: number[]
  /** The whole page came before, as when a server ignores the position or gives its last page again. */
  isSamePage?: boolean
  /** The page covers the same part of the list as the first response: it is page 1 after all, or a larger first page. */
  isRestart?: boolean
  /** Where in the first response such a page starts. Only a response that held several pages has it later than at 0. */
  startsAt?: number
  /** How many of them were pushed onto this page by items added before it, as a higher total shows. */
  inserted?: number
  doubt?: Doubts['repeats']
}

export type Comparison = Repeats | { probe: Probe } | { stuck: string }

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index)

/** Whether the shorter list is the start of the longer. */
export const haveSameStart = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.every((item, at) => at >= b.length || item === b[at])

export const areEqual = <T>(a: readonly T[], b: readonly T[]): boolean => a.length === b.length && haveSameStart(a, b)

/** Returns where `part` first occurs within `whole`, or -1. */
export const findSlice = <T>(whole: readonly T[], part: readonly T[]): number =>
  whole.findIndex(
    (_, start) => start + part.length <= whole.length && part.every((item, at) => item === whole[start + at]),
  )

/** Page 1 follows a first request with no page number, or with 0, and is the same page if numbers start at 1. */
export const mayRestart = ({ pages, hasChanged }: Walk, { position, number }: Page): boolean =>
  position.strategy === 'size' || (position.strategy === 'page' && number === 1 && pages === 1 && !hasChanged)
