import { KeyholeError } from '../../../common/errors.ts'
import { isErrorStatus } from '../../../common/success.ts'
import { clip } from '../../../common/values.ts'
import type { PageResult, SourceResponse } from '../../types.ts'
import { type Api, invalid } from '../request/api.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { prepareLink } from '../request/links.ts'
import { prepare } from '../request/prepare.ts'
import { dotted, findItems, fingerprintOf, idOf, troubleIn } from './items.ts'
import { resolveLink } from './next-link.ts'
import { evidenceOfMore, looksFull, nextStep, type Page, type Verdict } from './next-step.ts'
import { type List, type Outline, outlineOf } from './scan-json.ts'
import { signalsOf } from './signals.ts'
import { withValue } from './start.ts'
import type { Step, Walk } from './walk.ts'

export function preparePage(api: Api, { call, step }: Walk): OpenApiRequest {
  // The first call was checked when the walk began, and the spec may lack what moves it on.
  const unchecked = { ...call, options: { ...call.options, validate: false } }
  if (step?.mode !== 'link') return prepare(api, step ? withValue(unchecked, step.control, step.value) : unchecked)
  const { method, url, headers, body, shownBody, seconds } = prepare(api, unchecked)
  const link = new URL(step.url)
  const { 'content-type': _type, ...bodiless } = headers
  const asGet = prepareLink(api, link, { method: 'GET', headers: bodiless, seconds })
  const isSamePlace = method !== 'GET' && link.pathname === new URL(url).pathname && !asGet.operation
  return isSamePlace ? prepareLink(api, link, { method, headers, body, shownBody, seconds }) : asGet
}

function outlineOfPage({ kind, body, headers }: SourceResponse): Outline {
  if (kind === 'empty' || (body.length === 4 && Buffer.from(body).toString() === 'null'))
    return { fields: [], lists: [] }
  try {
    if (kind === 'json') return outlineOf(body)
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error
  }
  throw invalid(
    `The response (${clip(headers['content-type'] ?? kind, 60)}) is not a JSON list to page through.`,
    'Use get for this operation.',
  )
}

const keyOf = (step: Step): string => (step.mode === 'link' ? step.url : String(step.value))

/** What to make of a page that has the same items as the one before. */
function afterRepeat(walk: Walk, page: Page, length: number): Verdict {
  const { step } = walk
  // Page 1 was the first page after all: the numbers do not start at 0.
  if (step?.mode === 'page' && step.value === 1) return { ...step, value: 2 }
  const isCounted = step?.mode !== 'link' && step?.mode !== 'token'
  // Asked for a page past the end, some APIs give the last one again. One that ignores the parameter gives a full first page.
  if (isCounted && !evidenceOfMore(walk, page) && (walk.pages > 1 || !looksFull(walk, length))) return 'end'
  return { stuck: 'the API gave the same page again' }
}

/** An id may bound a page inclusively, or from the other side than its name suggests. */
function overlaps({ step, firstId }: Walk, list: List): boolean {
  const id = step?.mode === 'id' && list.length > 0 ? idOf(list.first) : undefined
  return id !== undefined && (id === firstId || id === (step && keyOf(step)))
}

function stuckError({ call, path }: Walk, count: number, reason: string): KeyholeError {
  return new KeyholeError(
    'api_error',
    `paginate cannot get past ${count} items of ${call.method} ${clip(path, 200)}: ${reason}.`,
    count === 0
      ? 'Use get to see the whole response.'
      : `Narrow the query, pass { max: ${count} } to settle for these, or page by hand with get. The operator can describe the scheme under \`paging\`.`,
  )
}

export function readPage(api: Api, walk: Walk, response: SourceResponse): PageResult | undefined {
  // For a page number past the end, some APIs answer 404.
  if (isErrorStatus(response.status)) return response.status === 404 && walk.mayBeOver ? {} : undefined
  const outline = outlineOfPage(response)
  // The script is thrown the API's own error.
  if (outline.fields.some((field) => field.value === false && /^(ok|success)$/.test(dotted(field)))) return {}
  const trouble = troubleIn(outline, response.status, walk)
  if (trouble) return { stuck: stuckError(walk, walk.count, trouble) }
  const list = findItems(outline, walk)
  const items = list?.path ?? walk.items ?? []
  const fingerprint = list?.length ? fingerprintOf(list) : undefined
  const isSame = fingerprint !== undefined && fingerprint === walk.fingerprint
  // Identical items can be honest where the API itself names each next page.
  const isRepeat = isSame && walk.step?.mode !== 'link' && walk.step?.mode !== 'token'
  const length = list?.length ?? 0
  const count = walk.count + (isRepeat ? 0 : length)
  const page = { outline, headers: response.headers, list, count, signals: signalsOf(outline, response.headers, items) }
  const reading = isRepeat || !list ? {} : { items }
  const stuck = (reason: string): PageResult => ({
    items: isSame || !list ? undefined : items,
    stuck: stuckError(walk, isSame ? walk.count : count, reason),
  })

  if (list && !isRepeat && overlaps(walk, list))
    return { stuck: stuckError(walk, walk.count, 'the next page overlaps the one before') }

  let step = isRepeat ? afterRepeat(walk, page, length) : nextStep(walk, page)
  if (step === 'end') return page.signals.isPartial ? stuck('the response says that it is incomplete') : reading
  if ('stuck' in step) return stuck(step.stuck)
  if (step.mode === 'link') {
    const url = resolveLink(api, walk, step.url)
    if (!url) return stuck(`its next link leads to another origin, ${clip(step.url.split('?')[0] ?? '', 100)}`)
    step = { mode: 'link', url }
  }
  const key = keyOf(step)
  if (key === (walk.step ? keyOf(walk.step) : walk.url) || key === walk.landmark) {
    // A feed that has caught up hands back the cursor that it was given, with nothing new.
    const hasCaughtUp = length === 0 && key !== walk.landmark && !evidenceOfMore(walk, page)
    return hasCaughtUp ? reading : stuck(`the API gave the same ${step.mode === 'link' ? 'next link' : 'cursor'} again`)
  }
  const pages = walk.pages + (isRepeat ? 0 : 1)
  const next: Walk = {
    ...walk,
    step,
    pages,
    count,
    fingerprint,
    firstId: step.mode === 'id' && list ? idOf(list.first) : undefined,
    firstLength: walk.firstLength ?? length,
    mayBeOver:
      step.mode === 'page' &&
      length < (walk.firstLength ?? 0) &&
      !evidenceOfMore(walk, page) &&
      page.signals.pages === undefined,
    items: length > 0 ? items : walk.items,
    landmark: walk.step && (pages & (pages - 1)) === 0 ? keyOf(walk.step) : walk.landmark,
    fullLength: isRepeat ? length : walk.fullLength,
  }
  return { ...reading, next }
}
