import { createHash } from 'node:crypto'
import type { Call, PageCursor } from '../../types.ts'
import { getItem, type List } from './page/scan-json.ts'
import type { Control } from './parameters/controls.ts'
import { type Position, START } from './position.ts'
import type { PageRecord, Walk } from './walk.ts'

type ControlV1 = Omit<Control, 'keys'> & { within?: string }

type StepV1 =
  | { mode: 'link'; url: string }
  | { mode: 'token' | 'page' | 'offset' | 'id'; control: ControlV1; value: string | number; from?: string }

/** The fields that matter of the cursors in runs of format 1. */
type WalkV1 = {
  version: 1
  call: Call
  scheme: { firstPage?: number; firstOffset?: number }
  start: Partial<Record<'page' | 'offset' | 'token' | 'after' | 'before', string>>
  chosen?: string
  items?: string[]
  step?: StepV1
  pages: number
  count: number
  fingerprint?: string
  firstId?: string
  firstLength?: number
  mayBeOver?: boolean
}

function toPosition(step: StepV1 | undefined): Position {
  if (!step) return START
  if (step.mode === 'link') return { strategy: 'link', url: step.url, settings: [] }
  const { within, ...control } = step.control
  const settings = [
    { control: { ...control, keys: within ? [within, control.name] : [control.name] }, value: step.value },
  ]
  if (step.mode === 'token') return { strategy: 'cursor', settings, fields: [step.from ?? ''] }
  if (step.mode !== 'id') return { strategy: step.mode, settings }
  return { strategy: /^ending/i.test(control.name) ? 'firstId' : 'lastId', settings }
}

function migrate(old: WalkV1): Walk {
  const { call, chosen, items, count, pages, mayBeOver, fingerprint, firstId, start, scheme } = old
  const beganMidway = (start.token ?? start.after ?? start.before) || Number(start.page) > (scheme.firstPage ?? 0)
  const skippedItems = Math.max(0, Number(start.offset ?? 0) - (scheme.firstOffset ?? 0))
  return {
    version: 2,
    ...{ call, itemsOption: chosen, itemsPath: items, count, pages, mayBeOver },
    skipped: beganMidway ? undefined : { items: skippedItems, pages: 0, isPageChosen: false },
    position: toPosition(old.step),
    idlePages: 0,
    pageSize: old.firstLength ?? 0,
    reach: count,
    totals: [],
    findings: { announcesNext: old.step?.mode === 'link' || old.step?.mode === 'token' },
    doubts: {},
    legacyPrevious: { fingerprint, firstId },
  }
}

/**
 * Opens a cursor of any version. Those of version 1 lack the ids that going back a page needs. So if the run has written
 * to the API, a walk by page number or offset goes on, and the hint says that it may have missed items.
 */
export const toWalk = (cursor: PageCursor): Walk =>
  cursor.version === 1 ? migrate(cursor as WalkV1) : (cursor as Walk)

/** Whether a page is the one that a version 1 cursor had read last. */
export function isLegacyPrevious({ legacyPrevious }: Walk, list: List, { ids }: PageRecord): boolean {
  if (!legacyPrevious || list.length === 0) return false
  const hash = createHash('sha1').update(`${list.length} `).update(getItem(list, 0)).update(getItem(list, -1))
  const { fingerprint, firstId } = legacyPrevious
  return hash.digest('base64') === fingerprint || (firstId !== undefined && ids?.[0] === firstId)
}
