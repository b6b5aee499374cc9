import type { Setting } from './controls.ts'
import { hashPage } from './ids.ts'
import type { ListCall } from './list-call.ts'
import { getItemKeys, type Page } from './page.ts'
import { findSizeControl } from './scheme.ts'
import type { Decision, EndProbe, Findings, PageRecord, Position, Probe, Walk } from './walk.ts'

/** Further than any walk gets within a run's limit on calls. */
const FAR = { page: 100_000, offset: 10_000_000 }

/** Returns a counted position with another page number or offset, which is always its first setting. */
function moveTo({ strategy, settings }: Position, value: number, ...more: Setting[]): Position {
  return {
    strategy,
    settings: [...settings.map((setting, at) => (at === 0 ? { ...setting, value } : setting)), ...more],
  }
}

export function createFarProbe({ position }: Page): Probe | undefined {
  const { strategy } = position
  return strategy === 'page' || strategy === 'offset'
    ? { kind: 'far', position: moveTo(position, FAR[strategy]) }
    : undefined
}

/** With a smaller size, page 1 starts with the first item or a later one. Without, page 0 may be refused or empty. */
export function createFirstPageProbe({ scheme }: ListCall, { position, hashes }: Page): Probe {
  const size = hashes.findIndex((hash) => hash !== hashes[0])
  const control = findSizeControl(scheme, size)
  if (!control) return { kind: 'firstPage', position: moveTo(position, 0) }
  return { kind: 'firstPage', position: moveTo(position, 1, { control, value: size }), hashIfFromZero: hashes[size] }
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

/** `page` is absent if the API refused the probe. */
export function readEndProbe({ lastItem, length, otherwise }: EndProbe, page: Page | undefined): Decision {
  const endsAlike = page && (getItemKeys(page).at(-1) === lastItem || (!page.ids && page.length === (length ?? 1)))
  const isEnd = length === undefined ? endsAlike !== false : endsAlike && page?.length === length
  return isEnd ? { end: 'evidence' } : otherwise
}

function readFirstPageProbe(
  hashIfFromZero: number | undefined,
  walk: Walk,
  page: Page | undefined,
): Findings['firstPage'] {
  const before = walk.previous?.hashes ?? []
  if (hashIfFromZero !== undefined) {
    // A server that ignores the size shows nothing.
    if (!page || page.length === 0 || page.length >= before.length) return 'unknown'
    return page.hashes[0] === hashIfFromZero ? 0 : 1
  }
  return page && hashPage(page.hashes) === hashPage(before) ? 'unknown' : 1
}

function readOverlapProbe(
  probe: Extract<Probe, { kind: 'overlap' }>,
  walk: Walk,
  page: Page | undefined,
): number | undefined {
  const { expected, overlaps } = probe
  if (!page) return undefined
  const isAsExpected =
    page.length >= Math.min(expected.length, walk.pageSize) &&
    page.hashes.every((hash, at) => hash === (expected[at] ?? hash))
  if (isAsExpected) return 0
  const startsAtOne = walk.pages === 1 && hashPage(page.hashes) === hashPage(walk.previous?.hashes ?? [])
  if (startsAtOne && overlaps.includes(1)) return 1
  return overlaps.length === 1 ? overlaps[0] : undefined
}

/** Returns what a probe has shown, after which the page that raised the doubt is read again. */
export function readProbe(
  probe: Exclude<Probe, EndProbe>,
  walk: Walk,
  page: Page | undefined,
): Pick<Walk, 'findings' | 'overlap'> | { stuck: string } {
  const learn = (found: Findings): Pick<Walk, 'findings'> => ({ findings: { ...walk.findings, ...found } })
  switch (probe.kind) {
    case 'id':
      if (!page) return { stuck: `the id ${probe.id} came twice, with different contents` }
      return learn({ hasUniqueIds: !page.hashes.includes(probe.hash) })
    case 'far':
      return learn({ farPage: page?.length ? hashPage(page.hashes) : null })
    case 'firstPage':
      return learn({ firstPage: readFirstPageProbe(probe.hashIfFromZero, walk, page) })
    case 'overlap': {
      const overlap = readOverlapProbe(probe, walk, page)
      if (overlap === undefined) return { stuck: 'the pages overlap, and their items have no ids to tell by how much' }
      return { findings: walk.findings, overlap }
    }
  }
}
