import type { HostCall } from '../protocol.ts'
import { ApiError } from './api-error.ts'
import { CallError } from './errors.ts'
import { type Received, receive, remember } from './responses.ts'
import { shapeOf } from './shape.ts'
import { expectAwait, track } from './tracked.ts'

type FirstPage = Extract<HostCall, { kind: 'firstPage' }>

async function* pagesOf(first: FirstPage, site: Error): AsyncGenerator<unknown[]> {
  const { max = Infinity } = first.options
  if (typeof max !== 'number' || !(max >= 0)) {
    throw new CallError('invalid_request', `max must be a number of items, not ${String(max)}`).from(site)
  }
  let left = Math.floor(max)
  let given = 0
  let call: HostCall = { ...first, options: { ...first.options, max: left === Infinity ? undefined : left } }
  const explainFailure = (error: unknown): never => {
    // The request is one that the script never wrote, so the usual hints would mislead.
    if (given > 0 && error instanceof ApiError) {
      error.hint = `This was the next page of ${first.path}, after ${given} items. Try again, or pass { max: ${given} } to settle for those.`
    }
    throw error
  }
  while (left > 0) {
    const { id, response, body }: Received = await receive(call, site).catch(explainFailure)
    const found = response.page?.items?.reduce((value, key) => (value as Record<string, unknown> | null)?.[key], body)
    const items = found ?? []
    if (!Array.isArray(items)) {
      const message = `${response.request} gave no list but ${shapeOf(body)}`
      throw new CallError('invalid_request', message, 'Name the array with items: "field", or use get.').from(site)
    }
    if (items.length > 0) remember(`paginate of ${response.request}`, items)
    const count = items.length
    yield count > left ? items.slice(0, left) : items
    left -= count
    given += count
    if (!response.page?.more) return
    call = { kind: 'nextPage', api: first.api, after: id }
  }
}

async function collect(pages: AsyncIterable<unknown[]>): Promise<unknown[]> {
  const all: unknown[] = []
  for await (const page of pages) for (const item of page) all.push(item)
  return all
}

/** Hands out a page's items without a generator's round of promises for each. */
function itemsOf(pages: AsyncGenerator<unknown[]>): AsyncIterableIterator<unknown> {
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

/** Awaited, it gives every item; iterated, it fetches each page only when the last is used up. */
export function paginate(first: FirstPage): PromiseLike<unknown[]> & AsyncIterable<unknown> {
  const site = new Error()
  const markAwaited = expectAwait(site)
  const pages = (): AsyncGenerator<unknown[]> => {
    markAwaited()
    return pagesOf(first, site)
  }
  let all: Promise<unknown[]> | undefined
  const whole = (): Promise<unknown[]> => (all ??= track(collect(pages())))
  const walk = {
    // biome-ignore lint/suspicious/noThenProperty: awaiting it is the point
    then: (...handlers: Parameters<Promise<unknown[]>['then']>) => whole().then(...handlers),
    catch: (onError: (reason: unknown) => unknown) => whole().catch(onError),
    finally: (onEnd: () => void) => whole().finally(onEnd),
    [Symbol.asyncIterator]: () => itemsOf(pages()),
  }
  return walk as PromiseLike<unknown[]> & AsyncIterable<unknown>
}
