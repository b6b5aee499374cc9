import { isErrorStatus } from '../../src/common/success.ts'
import type { HostCall } from '../protocol.ts'
import { ApiError } from './api-error.ts'
import { callHost } from './calls.ts'
import { CallError } from './errors.ts'
import { acceptBody, type Received, receive, remember } from './responses.ts'
import { describeShape } from './shape.ts'
import { expectAwait, track } from './tracked.ts'

type FirstPage = Extract<HostCall, { kind: 'firstPage' }>

/**
 * A long list of large pages is fetched one page ahead, so that fetching and parsing overlap. A short one is not, so
 * that no request is wasted.
 */
const READ_AHEAD = { fromPage: 4, characters: 256 * 1024 }

function takeItems({ response }: Received, first: FirstPage, given: number, site: Error): unknown[] {
  // The gateway has read this failure as a position or a page size that does not exist.
  if ((response.failed || isErrorStatus(response.status)) && response.page) return []
  let body: unknown
  try {
    body = acceptBody(response, site)
  } catch (error) {
    // The request is one that the script never wrote, so the usual hints would mislead.
    if (given > 0 && error instanceof ApiError) {
      error.hint = `This was the next page of ${first.path || 'the list'}, after ${given} items. Try again, or narrow the query. { max: ${given} } gives only this part of the list: if you use it, tell the user that the answer is partial.`
    }
    throw error
  }
  const items =
    response.page?.items?.reduce((value, key) => (value as Record<string, unknown> | null)?.[key], body) ?? []
  const omit = new Set(response.page?.omit)
  if (Array.isArray(items)) return omit.size > 0 ? items.filter((_, index) => !omit.has(index)) : items
  const message = `${response.request} gave no list but ${describeShape(body)}`
  throw new CallError('invalid_request', message, 'Name the array with items: "field", or use get.').from(site)
}

async function* fetchPages(first: FirstPage, site: Error): AsyncGenerator<unknown[]> {
  const { max = Infinity } = first.options
  if (typeof max !== 'number' || !(max >= 0)) {
    throw new CallError('invalid_request', `max must be a number of items, not ${String(max)}`).from(site)
  }
  const wanted = Math.floor(max)
  let call: HostCall = { ...first, options: { ...first.options, max: wanted === Infinity ? undefined : wanted } }
  let ahead: Promise<Received> | undefined
  for (let given = 0, number = 1; given < wanted; number++) {
    const received: Received = await (ahead ?? receive(call, site))
    const { page, request, body } = received.response
    call = { kind: 'nextPage', api: first.api, after: received.id }
    const isLong = wanted === Infinity && number >= READ_AHEAD.fromPage && body.length >= READ_AHEAD.characters
    ahead = page?.more && isLong && request.startsWith('GET ') ? receive(call, site) : undefined
    if (ahead) {
      // A failure matters only if the script asks for that page. The timer ends the turn, which sends the call.
      ahead.catch(() => {})
      await callHost({ kind: 'timer', ms: 0 }, site)
    }
    const items = takeItems(received, first, given, site).slice(0, wanted - given)
    if (items.length > 0) remember(`paginate of ${request}`, items)
    given += items.length
    yield items
    if (!page?.more) return
  }
}

async function collect(pages: AsyncIterable<unknown[]>): Promise<unknown[]> {
  const all: unknown[] = []
  for await (const page of pages) for (const item of page) all.push(item)
  return all
}

/** Iterates over the items of all pages. An async generator would cost several extra promises per item. */
function flattenPages(pages: AsyncGenerator<unknown[]>): AsyncIterableIterator<unknown> {
  let page: unknown[] = []
  let position = 0
  let turning: Promise<boolean> | undefined
  const turnPage = async (): Promise<boolean> => {
    const { done, value } = await pages.next()
    page = done ? [] : value
    position = 0
    turning = undefined
    return !done
  }
  return {
    async next() {
      while (position >= page.length) {
        turning ??= turnPage()
        if (!(await turning)) return { done: true, value: undefined }
      }
      return { done: false, value: page[position++] }
    },
    [Symbol.asyncIterator]() {
      return this
    },
  }
}

/** Awaiting the result returns every item. Iterating it fetches each page only when the previous one is used up. */
export function paginate(first: FirstPage): PromiseLike<unknown[]> & AsyncIterable<unknown> {
  const site = new Error()
  const markAwaited = expectAwait(site)
  const pages = (): AsyncGenerator<unknown[]> => {
    markAwaited()
    return fetchPages(first, site)
  }
  let all: Promise<unknown[]> | undefined
  const whole = (): Promise<unknown[]> => (all ??= track(collect(pages())))
  const walk = {
    // biome-ignore lint/suspicious/noThenProperty: awaiting it is the point
    then: (...handlers: Parameters<Promise<unknown[]>['then']>) => whole().then(...handlers),
    catch: (onError: (reason: unknown) => unknown) => whole().catch(onError),
    finally: (onEnd: () => void) => whole().finally(onEnd),
    [Symbol.asyncIterator]: () => flattenPages(pages()),
  }
  return walk as PromiseLike<unknown[]> & AsyncIterable<unknown>
}
