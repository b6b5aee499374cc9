import type { Call } from '../../types.ts'
import type { Control, Override, Scheme } from './scheme.ts'

type Mode = 'link' | 'token' | 'page' | 'offset' | 'id'

/** How to ask for a page: by a link, or by setting one value of the first call. */
export type Step =
  | { mode: 'link'; url: string }
  | {
      mode: Exclude<Mode, 'link'>
      control: Control
      value: string | number
      /** The field of the response that gave a token. */
      from?: string
    }

/** The contents of a `PageCursor`. */
export type Walk = {
  version: 1
  call: Call
  /** The first page's URL and the path that rules saw. */
  url: string
  path: string
  scheme: Scheme
  override?: Override
  /** What the first call already set, by role. */
  start: Partial<Record<keyof Scheme['controls'], string>>
  /** The `items` option. */
  chosen?: string
  /** Where the earlier pages had their items. */
  items?: string[]
  /** How the current page was asked for. Absent on the first. */
  step?: Step
  pages: number
  count: number
  /** Stands for the items of the page before. */
  fingerprint?: string
  /** The id of the first item of the page before, while pages are asked for by id. */
  firstId?: string
  firstLength?: number
  /** The page before was a short one, and nothing said that more would follow. */
  mayBeOver?: boolean
  /** An earlier step, renewed at each power of two, by which a cycle of any length is noticed. */
  landmark?: string
  /** The length of a full page, once the same page has come twice. */
  fullLength?: number
}
