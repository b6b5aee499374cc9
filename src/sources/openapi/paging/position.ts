import type { Setting } from './parameters/controls.ts'

/**
 * How a page is asked for. `start` is the script's own call. `lastId` and `firstId` send the id at that end of the
 * previous page, and `size` asks again from the start for a larger page.
 */
export type Strategy = 'start' | 'link' | 'cursor' | 'page' | 'offset' | 'lastId' | 'firstId' | 'size'

/** One request of a walk: a next link, or the first call with some values changed. */
export interface Position {
  strategy: Strategy
  settings: Setting[]
  url?: string
  /** The response fields that gave the cursor's values, one for each setting. */
  fields?: string[]
}

export const START: Position = { strategy: 'start', settings: [] }

export const isByNumber = ({ strategy }: Position): boolean => strategy === 'page' || strategy === 'offset'
export const isById = ({ strategy }: Position): boolean => strategy === 'firstId' || strategy === 'lastId'
/** Whether the API itself gave this position. */
export const isFollowed = ({ strategy }: Position): boolean => strategy === 'link' || strategy === 'cursor'

/** Whether a request had a page number or offset, even within a link. Unlike cursors, those shift when the list changes. */
export function hasPageOrOffset(request: { position: Position; number?: number; offset?: number }): boolean {
  return !isById(request.position) && (request.number ?? request.offset) !== undefined
}

/** Returns a text that is the same for two positions that make the same request. */
export const toPositionKey = ({ url, settings }: Position): string =>
  url ?? JSON.stringify(settings.map(({ control, value }) => [control.name, value]))
