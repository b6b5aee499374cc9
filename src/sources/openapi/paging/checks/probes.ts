import { clip } from '../../../../common/values.ts'
import type { ListCall } from '../list-call.ts'
import { hashPage } from '../page/ids.ts'
import { getItemKeys, type Page } from '../page/page.ts'
import type { Setting } from '../parameters/controls.ts'
import { findSizeControl } from '../parameters/scheme.ts'
import type { Position } from '../position.ts'
import type { Decision, EndProbe, Findings, FirstPageProbe, PageRecord, Probe, Walk } from '../walk.ts'

/** Further than any walk gets within a run's limit on calls. */
const FAR = { page: 100_000, offset: 10_000_000 }

/** Returns a counted position with another page number or offset, which is always its first setting. */
function moveTo({ strategy, settings }: Position, value: number, ...more: Setting[]): Position {
  return {
    strategy,
    settings: [...settings.map((setting, at) => (at === 0 ? { ...setting, value } : setting)), ...more],
  }
}

export function createFarProbe(position: Position): Probe | undefined {
  const { strategy } = position
  return strategy === 'page' || strategy === 'offset'
    ? { kind: 'far', position: moveTo(position, FAR[strategy]) }
    : undefined
}

export const createPageZeroProbe = (position: Position): Probe => ({
  kind: 'firstPage',
  method: 'pageZero',
  position: moveTo(position, 0),
})

export function createFirstPageProbe(
  { scheme }: ListCall,
  { totals }: Walk,
  position: Position,
  { hashes }: PageRecord,
): Probe {
  const kind = 'firstPage'
  const size = hashes.findIndex((hash) => hash !== hashes[0])
  const [control, hashIfFromZero = 0] = [findSizeControl(scheme, size), hashes[size]]
  if (control)
    return { kind, method: 'smallerSize', position: moveTo(position, 1, { control, value: size }), hashIfFromZero }
  if (totals.length === 0) return createPageZeroProbe(position)
  return { kind, method: 'lastPage', position: moveTo(position, Math.ceil(Math.min(...totals) / hashes.length)) }
}

export function createOverlapProbe(page: Page, previous: PageRecord, overlaps: number[]): Probe {
  const start = (page.offset ?? 0) - previous.hashes.length
  const expected = [...previous.hashes.slice(1), ...page.hashes]
  return { kind: 'overlap', position: moveTo(page.position, Math.max(start, 0) + 1), expected, overlaps }
}

/** `next` is the position after `page`. Returns undefined if the parameters cannot ask for a page across its end. */
export function createEndProbe({ scheme }: ListCall, walk: Walk, page: Page, next: Position): Walk['endProbe'] {
  const lastItem = getItemKeys(page).at(-1) ?? ''
  const value = Number(next.settings[0]?.value)
  if (next.strategy === 'offset') return { kind: 'end', position: moveTo(next, value - 1), lastItem, length: 1 }
  if (next.strategy !== 'page') return undefined
  const firstPage = walk.findings.firstPage === 1 ? 1 : (scheme.firstPage ?? (walk.skipped?.isPageChosen ? 1 : 0))
  const end = (value - firstPage) * page.length
  // Under a size that does not divide the list's length, the last page is a short one.
  const size = [1, 2, 3].map((less) => page.length - less).find((own) => own > 1 && end % own !== 0)
  const control = size && findSizeControl(scheme, size)
  if (!control) return undefined
  const position = moveTo(next, firstPage + Math.floor(end / size), { control, value: size })
  return { kind: 'end', position, lastItem, length: end % size }
}

function readEndProbe({ lastItem, length, otherwise }: EndProbe, page: Page | undefined): Decision {
  const endsAlike = page && (getItemKeys(page).at(-1) === lastItem || (!page.ids && page.length === (length ?? 1)))
  const isEnd = length === undefined ? endsAlike !== false : endsAlike && page?.length === length
  return isEnd ? { end: 'evidence' } : otherwise
}

function readFirstPageProbe(probe: FirstPageProbe, { previous }: Walk, page: Page | undefined): Findings['firstPage'] {
  const [before, hashes] = [previous?.hashes ?? [], page?.hashes ?? []]
  if (probe.method === 'lastPage') return hashes.length > 0 ? 1 : 0
  if (probe.method === 'pageZero') return hashPage(hashes) === hashPage(before) ? 'unknown' : 1
  // A server that ignores the size shows nothing.
  if (hashes.length === 0 || hashes.length >= before.length) return 'unknown'
  if (hashes[0] === probe.hashIfFromZero) return 0
  return hashes.every((hash) => hash === before[0]) ? 1 : 'unknown'
}

/** Returns how many items the two pages share, or undefined if the probe cannot tell. */
function readOverlapProbe(
  { expected, overlaps }: Extract<Probe, { kind: 'overlap' }>,
  walk: Walk,
  { hashes }: Page,
): number | undefined {
  const before = walk.previous?.hashes ?? []
  if (hashes.every((hash, at) => hash === (expected[at] ?? hash))) {
    const crossesBoundary = hashes.length >= before.length && before.length > 1
    if (crossesBoundary || walk.findings.hasLookAlikes) return 0
  }
  const startsAtOne = walk.pages === 1 && hashPage(hashes) === hashPage(before)
  if (startsAtOne && overlaps.includes(1)) return 1
  return overlaps.length === 1 ? overlaps[0] : undefined
}

/** Notes what a probe has shown, and asks again for the page that raised the doubt. A refused probe has no `page`. */
export function decideAfterProbe(probe: Probe, walk: Walk, page: Page | undefined): Decision {
  const next = walk.position
  const learn = (found: Findings): Decision => ({ next, changes: { findings: { ...walk.findings, ...found } } })
  switch (probe.kind) {
    case 'end':
      return readEndProbe(probe, page)
    case 'id':
      if (!page) return { stuck: `the id ${clip(probe.id, 60)} came twice, with different contents` }
      return learn({ hasUniqueIds: !page.hashes.includes(probe.hash) })
    case 'far':
      return learn({ farPage: page?.length ? hashPage(page.hashes) : null })
    case 'firstPage':
      return learn({ firstPage: readFirstPageProbe(probe, walk, page) })
    case 'total':
      return learn({ totalCountsRemaining: page?.totals.includes(Math.max(...walk.totals)) === true })
    case 'overlap': {
      const overlap = page && readOverlapProbe(probe, walk, page)
      if (overlap === undefined) return { stuck: 'the pages overlap, and their items have no ids to tell by how much' }
      return { next, changes: { overlap } }
    }
  }
}
