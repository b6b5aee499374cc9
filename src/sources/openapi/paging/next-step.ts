import { normalizeName } from '../../../catalog/envelope.ts'
import { clip } from '../../../common/values.ts'
import { dotted, idOf } from './items.ts'
import { PARAMETER } from './names.ts'
import type { Field, List, Outline } from './scan-json.ts'
import type { Control, Scheme } from './scheme.ts'
import { isFilled, looksLikeLink, type Signals } from './signals.ts'
import type { Step, Walk } from './walk.ts'

export interface Page {
  outline: Outline
  headers: Record<string, string>
  list: List | undefined
  signals: Signals
  /** Items so far, this page included. */
  count: number
}

/** The next page, the end, or why the rest cannot be reached. */
export type Verdict = Step | 'end' | { stuck: string }

const tokenStep = (control: Control, field: Field): Step => ({
  mode: 'token',
  control,
  value: typeof field.value === 'number' ? field.value : String(field.value),
  from: dotted(field),
})

/** The page size in force, as far as it is known. */
const sizeOf = ({ start, scheme }: Walk): number | undefined => Number(start.size) || scheme.usualSize

/** A round number of items may be a page size that the spec does not state. */
export const looksFull = (walk: Walk, length: number): boolean =>
  length >= (sizeOf(walk) ?? Infinity) || length % 5 === 0

/** How many items come before the first page. Unknown where the script began in the middle. */
function skippedBy({ start, scheme }: Walk): number | undefined {
  if (start.token ?? start.after ?? start.before) return undefined
  if (start.page !== undefined && Number(start.page) > (scheme.firstPage ?? 0)) return undefined
  return start.offset === undefined ? 0 : Math.max(0, Number(start.offset) - (scheme.firstOffset ?? 0))
}

/** Why there must be more, if the response shows that. */
export function evidenceOfMore(walk: Walk, { signals, count }: Page): string | undefined {
  if (signals.more) return 'the response says that there is more'
  const total = signals.total ?? signals.count
  const skipped = skippedBy(walk)
  const isShort = total !== undefined && skipped !== undefined && skipped + count < total
  return isShort ? `the response counts ${total} items` : undefined
}

function endUnlessMore(walk: Walk, page: Page): Verdict {
  const evidence = evidenceOfMore(walk, page)
  return evidence ? { stuck: `${evidence}, and gives no way to the rest` } : 'end'
}

function byOverride(walk: Walk, page: Page): Verdict | undefined {
  const { next, param } = walk.override ?? {}
  if (next === undefined) return undefined
  const header = page.headers[next.toLowerCase()]
  const field = page.outline.fields.find((own) => dotted(own) === next) ?? { path: [next], value: header ?? null }
  if (page.signals.more === false) return 'end'
  // On the first page, a field that is missing may be misspelt in the configuration.
  if (!isFilled(field)) return page.signals.more || walk.pages === 0 ? endUnlessMore(walk, page) : 'end'
  const { token, after, offset, page: number } = walk.scheme.controls
  if (param === undefined && looksLikeLink(field.value)) return { mode: 'link', url: field.value }
  const control = token ?? after ?? offset ?? number
  return control ? tokenStep(control, field) : { stuck: `its \`paging\` entry has no \`param\` for "${next}"` }
}

const nameOf = ({ path }: Field): string => normalizeName(path.at(-1) ?? '')

/** The parameter that takes what a field such as `next_cursor`, `nextPage` or `next_offset` holds. */
function controlFor(lead: Field, { token, after, offset, page }: Scheme['controls']): Control | undefined {
  const name = nameOf(lead)
  if (!/^\d+$/.test(String(lead.value))) return token ?? after ?? [offset, page].find((own) => own && !own.numeric)
  const counter = /token|cursor/.test(name)
    ? undefined
    : /page|number/.test(name)
      ? page
      : /offset|start|index/.test(name)
        ? offset
        : undefined
  return counter ?? token ?? after ?? offset ?? page
}

function byToken({ scheme: { controls }, step, start }: Walk, { signals, list }: Page): Verdict | undefined {
  const filled = signals.fields.filter(isFilled)
  if (step?.mode === 'token') {
    const field = [...signals.leads.filter(isFilled), ...filled].find((own) => dotted(own) === step.from)
    return field && tokenStep(step.control, field)
  }
  const { token, after, offset, page } = controls
  const leads = signals.leads.filter(isFilled)
  // Beside `next: null`, an `after` only marks the last item.
  if (!signals.more && signals.leads.some((lead) => nameOf(lead) === 'next' && lead.value === null))
    if (leads.every((lead) => nameOf(lead) === 'after')) return 'end'
  for (const lead of leads) {
    const control = [token, after, offset, page].find(
      (own) => own && normalizeName(own.name) === nameOf(lead).replace(/^next(?=.)/, ''),
    )
    if (control) return tokenStep(control, lead)
  }
  // Some APIs return the next cursor under the parameter's own name; others echo there the one that was sent.
  const sent = step && step.mode !== 'link' ? String(step.value) : (start.token ?? start.after)
  const isCursor = (field: Field): boolean =>
    (nameOf(field) === 'position' ? token?.name === 'position' : PARAMETER.token.test(nameOf(field))) ||
    (after !== undefined && [normalizeName(after.name), 'lastid'].includes(nameOf(field))) ||
    (offset?.numeric === false && nameOf(field) === normalizeName(offset.name) && !/^\d+$/.test(String(field.value)))
  const lead =
    signals.leads.length > 0 ? leads[0] : filled.find((field) => isCursor(field) && String(field.value) !== sent)
  const control = lead && controlFor(lead, controls)
  if (lead && control) return tokenStep(control, lead)
  if (!lead || offset || page || (!list?.length && leads.length === 0)) return undefined
  return { stuck: `the response has "${clip(dotted(lead), 60)}", and the spec has no parameter for it` }
}

function byLastId(walk: Walk, list: List, isSure: boolean): Verdict | undefined {
  const { after, token } = walk.scheme.controls
  // `ending_before` walks up the list, from the first item of each page, and only where the script began so.
  const goesUp = /^ending/i.test(walk.scheme.controls.before?.name ?? '')
  const before = goesUp && !walk.start.before ? undefined : walk.scheme.controls.before
  const forward = after ?? (token && /marker/i.test(token.name) && isSure ? token : undefined)
  if (!(forward ?? before) || (walk.scheme.afterIsOpaque && !isSure)) return undefined
  const [first, last] = [idOf(list.first), idOf(list.last)]
  if (last === undefined)
    return list.length >= (sizeOf(walk) ?? 10) && looksFull(walk, list.length)
      ? { stuck: 'the page looks full, and its items have no id to go on from' }
      : undefined
  const step = (control: Control, value: string): Step => ({ mode: 'id', control, value })
  if (goesUp && before) return step(before, first ?? last)
  const descends =
    first !== undefined && /^\d+$/.test(first + last) && first !== '' && last !== '' && BigInt(first) > BigInt(last)
  // `starting_after` follows the order of the list. A bare `after` beside `before` follows the order of the ids.
  const byValue = forward !== undefined && before !== undefined && !isSure && !/^start/i.test(forward.name)
  const goesBack =
    walk.step?.mode === 'id' ? walk.step.control.name === before?.name : byValue && descends && !walk.start.after
  if (before && (goesBack || !forward)) return step(before, last)
  return forward && step(forward, byValue && descends ? first : last)
}

/** Where the current page starts. A response that names offset 1 for the first page shows that offsets start there. */
function offsetOf({ step, start, scheme }: Walk, control: Control, { fields }: Signals): number {
  if (step?.mode === 'offset') return Number(step.value)
  const startsAtOne = fields.some((field) => nameOf(field) === normalizeName(control.name) && field.value === 1)
  return Number(start.offset ?? (startsAtOne && /^start/i.test(control.name) ? 1 : (scheme.firstOffset ?? 0)))
}

/** Page numbers, offsets and ids go on until a page is empty, unless the response says where the end is. */
function byCounting(walk: Walk, page: Page): Verdict {
  const { scheme, start, step } = walk
  const { list, signals, count } = page
  const length = list?.length ?? 0
  const asked = step?.mode === 'page' ? Number(step.value) : start.page === undefined ? undefined : Number(start.page)
  const number = asked ?? signals.page ?? scheme.firstPage ?? 0
  const skipped = skippedBy(walk)
  const pagesSeen = skipped === 0 ? walk.pages + 1 : number + 1 - (scheme.firstPage ?? 1)
  if (!signals.more) {
    if (signals.pages !== undefined && !start.offset && pagesSeen >= signals.pages) return 'end'
    // A `total` that equals a full page may be no more than that page's length.
    const isPageLength = signals.total === length && (walk.pages > 0 || length === sizeOf(walk))
    const beyond = signals.total === undefined || skipped === undefined ? -1 : skipped + count - signals.total
    // One that a full page has passed may count something else.
    if (!isPageLength && (beyond === 0 || (beyond > 0 && !looksFull(walk, length)))) return 'end'
  }
  const { page: pageControl, offset } = scheme.controls
  const hasMorePages = signals.pages !== undefined && pagesSeen < signals.pages
  if (length === 0 && !(pageControl && (hasMorePages || signals.more))) return endUnlessMore(walk, page)
  if (length < (walk.fullLength ?? 0) && !hasMorePages && !evidenceOfMore(walk, page)) return 'end'
  if (pageControl && !(offset && start.offset)) return { mode: 'page', control: pageControl, value: number + 1 }
  if (offset) return { mode: 'offset', control: offset, value: offsetOf(walk, offset, signals) + length }
  const byId = list && byLastId(walk, list, signals.more === true)
  if (byId) return byId
  if (hasMorePages) return { stuck: `the response counts ${signals.pages} pages, and gives no way to the rest` }
  if (scheme.controls.token || scheme.afterIsOpaque || length !== sizeOf(walk)) return endUnlessMore(walk, page)
  return { stuck: 'the page is full, and nothing shows how to ask for the next' }
}

export function nextStep(walk: Walk, page: Page): Verdict {
  const { signals } = page
  const overridden = byOverride(walk, page)
  if (overridden) return overridden
  if (signals.more === false) return 'end'
  if (signals.link) return { mode: 'link', url: signals.link }
  const mode = walk.step?.mode
  const byCursor = mode === 'link' ? undefined : byToken(walk, page)
  if (byCursor) return byCursor
  const isAnnounced = mode === 'link' || mode === 'token'
  if (!signals.more && signals.leads.length > 0 && !signals.leads.some(isFilled)) return 'end'
  if (isAnnounced) return endUnlessMore(walk, page)
  const wouldSay = mode === undefined && (signals.hasLinks || walk.scheme.announcesNext) && !walk.override?.param
  const isFull =
    page.list !== undefined && page.list.length === sizeOf(walk) && !signals.hasLinks && !walk.scheme.controls.token
  const canCount = isFull && (walk.scheme.controls.page !== undefined || walk.scheme.controls.offset !== undefined)
  if (wouldSay && !canCount && !evidenceOfMore(walk, page) && !((signals.pages ?? 0) > 1)) return 'end'
  return byCounting(walk, page)
}
