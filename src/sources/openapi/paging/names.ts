import { normalizeName } from '../../../catalog/envelope.ts'

/** The names that APIs give their paging parameters. All patterns here are tested against `normalizeName`'s result. */
export const PARAMETER = {
  size: /^(perpage|pagesize|pagelimit|pagelen(gth)?|limit|max(results?|items|records|rows|count|keys|pagesize|entries|resultcount)?|(results|items|records|rows|hits)perpage|size|count|take|top|rows|first|pagination(limit|pagesize))$/,
  page: /^(page|pagina|seite|page(number|num|nr|no|index|idx)|p|current(page)?|paginationpage)$/,
  offset: /^(.*offset|skip(count)?|start(at|index|row|record|position)?|from|first(result)?|paginationstart)$/,
  cursor:
    /^((page|next|start|after|pagination|continuation)?cursor(mark)?|(next)?(page|pagination|paging|continuation|continue|skip|next|resume|resumption|scroll)token|(next|page)?marker|continue|continuation|bookmark|scrollid|(next)?(page|pagination)key|(exclusive)?startkey|exclusivestart\w+|searchafter|next|nextpage|pageinfo)$/,
  after: /^(startingafter|startafter|after|afterid|pageafter|sinceid|since|fromid|lastid|startingafterid)$/,
  before: /^(before|beforeid|endingbefore|maxid)$/,
}

export type Role = keyof typeof PARAMETER

/** Objects in which a request keeps its paging parameters, as in `page[size]` and `pagination.key`. */
export const PARAMETER_GROUP =
  /^(cursor|offset)?pag(e|er|eable|ing|ination|inator)(request|params|options|info|input)?$/

/** Words that suggest a place in a list. A name with one is a cursor only where a response confirms it. */
export const POSITION_WORD =
  /cursor|token|marker|bookmark|continu|resume|scroll|anchor|checkpoint|seek|^pos(ition)?$|^(last|next|page|start|from)\w*(key|id)$|^after|^(from|since|start|offset)$/

/** Words that make a cursor lead somewhere else than to the next page. */
export const NOT_ONWARD = /prev|before|first|self|current|sync|delta|poll|csrf|xsrf|access|refresh|auth|session|request/

/** Objects in which a response keeps its paging fields. */
const ENVELOPE =
  /^(meta|(response|list|results?|page|paging|pagination)?metadata|pag(e|es|er|ing|ination|inator)(info|data|details|context|meta)?|resultinfo|info|links?|cursors?|next(page)?(params)?|continue|(additional)?data|results?|response|hits|total|summary|navigation|view)$/

export const FIELD = {
  next: /^(next(page|results?|records)?(cursor(mark)?|token|marker|link|url|uri|href|key|id|offset|start|startat|startingafter|after|number|index)?|nextcontinuationtoken|(end|after)cursor|afterurl|continue|continuation(token)?)$/,
  inNext: /^(href|url|uri|link|path|cursor|token|after|offset|page|startingafter)$/,
  more: /^(next|nextpage|(has|is)(more|next)(page|pages|results|items|data|records|rows)?|more(results?|items|data|available|itemsincollection|records)?|istruncated|morepages)$/,
  remaining: /^(remaining(item|result|record)s?(count)?|(items|results|records)(remaining|left))$/,
  last: /^(islast(page)?|last|lastpage|endofstream)$/,
  /** These may also describe a job whose results come in pages, so a next link or cursor overrules them. */
  done: /^(done|iscomplete)$/,
  previous: /^(has)?prev(ious)?(page)?$/,
  first: /^(is)?first(page)?$/,
  /** On the last page, `true` means that the list was cut. On another it may only mean that more pages follow. */
  truncated: /^(truncated|exceeded\w*limit)$/,
  /** `true` on any page means that items are missing. */
  incomplete: /^(incomplete(results|search)?|timedout|partialresults?)$/,
  pages: /^(totalpages?|pages|pagecount|pagestotal|numpages|lastpage|numberofpages|totalpagecount|nbpages)$/,
  page: /^(page|currentpage|number|page(number|num|no|index))$/,
  size: /^(perpage|pagesize|pagelen|limit|maxresults|(results|items|records|hits)perpage)$/,
}

export const getLastName = ({ path }: { path: readonly string[] }): string => normalizeName(path.at(-1) ?? '')

/** Whether a field at `path` can be about paging: it lies beside the items, at the top, or in an envelope. */
export function isAboutPaging(path: readonly string[], items: readonly string[]): boolean {
  return path.slice(0, -1).every((key, at) => key === items[at] || ENVELOPE.test(normalizeName(key)))
}

/** Whether the field at `path` leads to the next page, as `next_cursor`, `links.next.href` and `cursors.after` do. */
export function isNextField(path: readonly string[]): boolean {
  const [name = '', parent = ''] = path.map(normalizeName).reverse()
  if (FIELD.next.test(name)) return true
  return /^next(page)?$/.test(parent) ? FIELD.inNext.test(name) : name === 'after' && parent !== ''
}

/** Whether a field with an unusual name or place sounds as if it led to the next page. */
export function mayBeNextField(path: readonly string[], items: readonly string[]): boolean {
  const [parent = '', name = '', deeper] = path.map(normalizeName)
  const isCursor = !deeper && /^(next)?cursor$|^next(page)?token$/.test(name) && !NOT_ONWARD.test(parent)
  if (isCursor && !isAboutPaging(path, items)) return true
  const at = path.findIndex((key) =>
    /^next(?!sync|delta|poll|.*(date|time|at|(?<!para)ms)$)|^lastevaluated|^continue$/.test(normalizeName(key)),
  )
  return at >= 0 && isAboutPaging(path.slice(0, at + 1), items)
}
