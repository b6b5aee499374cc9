import { normalizeName } from '../../../catalog/envelope.ts'

/** The names that APIs use for paging. Each pattern is tested against the result of `normalizeName`. */
export const PARAMETER = {
  size: /^(perpage|pagesize|pagelimit|pagelen|limit|max(results?|items|records|count|keys|pagesize|entries|resultcount)?|(results|items|records|rows|hits)perpage|size|count|take|rows|first|pagination(limit|pagesize))$/,
  page: /^(page|page(number|num|no|index)|p|currentpage|paginationpage)$/,
  offset: /^(.*offset|skip(count)?|start(at|index|row|position)?|from|first(result)?|paginationstart)$/,
  token:
    /^((page|next|start|after|pagination|continuation)?cursor(mark)?|(next)?(page|pagination|paging|continuation|skip|next|resume|scroll)token|(next|page)?marker|continue|continuation|bookmark|scrollid|(next)?pagekey|startkey|next|nextpage|pageinfo|position)$/,
  after: /^(startingafter|startafter|after|afterid|pageafter|sinceid|since|fromid|lastid|startingafterid)$/,
  before: /^(before|beforeid|endingbefore|maxid)$/,
}

/** Objects in which a response keeps its paging fields. */
const ENVELOPE =
  /^(meta|(response|list|results?|page|paging|pagination)?metadata|pag(e|es|ing|ination|inator)(info|data|details|context)?|resultinfo|info|links?|cursors?|next(page)?|(additional)?data|results?|response|hits|total|summary|navigation|view)$/

export const FIELD = {
  next: /^(next(page|results?|records)?(cursor(mark)?|token|marker|link|url|uri|href|key|id|offset|start|startat|startingafter|after|number|index)?|nextcontinuationtoken|(end|after)cursor|afterurl|continue|continuation(token)?)$/,
  inNext: /^(href|url|uri|link|path|cursor|token|after|offset|page|startingafter)$/,
  more: /^(next|nextpage|has(more|next)(page|pages|results|items|data|records)?|more(results?|items|available|itemsincollection|records)?|istruncated|morepages)$/,
  /** Only `true` says anything: a page that is whole may still have others after it. */
  partial: /^(truncated|incomplete(results|search)?|exceeded\w*limit)$/,
  last: /^(islast(page)?|last|lastpage|done|endofstream|iscomplete)$/,
  total:
    /^(total(count|items|results|records|size|entries|elements|hits|rows|itemcount|resultcount|recordcount)?|(record|item|result)stotal|numfound)$/,
  pages: /^(totalpages?|pages|pagecount|numpages|lastpage|numberofpages|totalpagecount|nbpages)$/,
  page: /^(page|currentpage|page(number|num|no|index))$/,
}

/** Whether a field at `path` can speak of paging: it lies beside the items, at the top, or in an envelope. */
export function isAboutPaging(path: readonly string[], items: readonly string[]): boolean {
  return path.slice(0, -1).every((key, at) => key === items[at] || ENVELOPE.test(normalizeName(key)))
}

/** Whether the field at `path` leads to the next page, as `next_cursor`, `links.next.href` and `cursors.after` do. */
export function leadsOn(path: readonly string[]): boolean {
  const [name = '', parent = ''] = path.map(normalizeName).reverse()
  if (FIELD.next.test(name)) return true
  return /^next(page)?$/.test(parent) ? FIELD.inNext.test(name) : name === 'after' && parent !== ''
}

/** Whether a field has no known name or place, but sounds like a way on. Better to fail on one than to stop short. */
export function mayLeadOn(path: readonly string[], items: readonly string[]): boolean {
  const [parent = '', name = '', deeper] = path.map(normalizeName)
  const isCursor = !deeper && /^(next)?cursor$|^next(page)?token$/.test(name) && !/sync|delta|poll/.test(parent)
  if (isCursor && !isAboutPaging(path, items)) return true
  const at = path.findIndex((key) =>
    /^next(?!sync|delta|poll|.*(date|time|at|ms)$)|^lastevaluated|^continue$/.test(normalizeName(key)),
  )
  return at >= 0 && isAboutPaging(path.slice(0, at + 1), items)
}
