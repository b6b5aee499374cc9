import { writeParameter } from './operation.ts'

/** Sets a header (`header:name`) or a field of the body (`meta/total`). */
function put(response, name, value) {
  if (value === undefined) return
  if (name.startsWith('header:')) {
    if (value !== null) response.headers[name.slice('header:'.length)] = String(value)
    return
  }
  const keys = name.split('/')
  const parent = keys.slice(0, -1).reduce((object, key) => (object[key] ??= {}), response.json)
  parent[keys.at(-1)] = value
}

function putLink(response, design, request, next) {
  const { link, quirk, position, emptyCursor } = design
  if (next === undefined) return link === 'header' || link === 'linkList' ? undefined : put(response, link, emptyCursor)
  const query = new URLSearchParams(request.query)
  writeParameter(design, query, position, next)
  if (quirk === 'linksDropFilter') query.delete('state')
  const [path] = request.url.split('?')
  const address = {
    linksToInnerServer: `http://inner.invalid:8080${path.replace('/api', '')}`,
    linksWithoutPrefix: path.replace('/api', ''),
    relativeLinks: '',
  }[quirk]
  const url = `${address ?? `http://${request.headers.host}${path}`}?${query}`
  if (link === 'header')
    put(response, 'header:link', `${quirk === 'linksWithoutBrackets' ? url : `<${url}>`}; rel="next"`)
  else if (link === 'linkList') put(response, 'links', [{ rel: 'next', href: url }])
  else put(response, link, url)
}

function putTotal(response, { total, quirk, size }, { start, length, items }) {
  if (!total || (quirk === 'totalOnFirstPageOnly' && start > 0)) return
  const value = {
    totalOfPageOnly: items.length,
    totalOfRemaining: Math.max(0, length - start),
    staleTotal: Math.max(size, length - (length % size || size)),
    totalOfWholeTable: length + 90,
  }[quirk]
  put(
    response,
    total,
    total === 'header:content-range' ? `items ${start}-${start + items.length}/${value ?? length}` : (value ?? length),
  )
  if (quirk === 'totalOfWholeTable') put(response, 'meta/filter_count', length)
}

/** Wraps a page of items in the server's envelope, with its signs of the end and its way to the next page. */
export function buildResponse(design, request, page) {
  const { envelope, quirk, flag, pageCount, scheme, firstNumber } = design
  const { items, start, size, length, hasMore, next } = page
  const response = { headers: {}, json: envelope ? {} : items }
  if (envelope) put(response, envelope, quirk === 'nullForEmpty' && items.length === 0 ? null : items)
  putTotal(response, design, page)
  if (pageCount) put(response, pageCount, Math.ceil(length / size))
  if (flag) put(response, flag, flag === 'isLast' ? !hasMore : hasMore)
  if (design.link) putLink(response, design, request, next)
  else if (scheme === 'cursor') put(response, design.cursorField, next ?? design.emptyCursor)
  if (envelope && scheme === 'page' && (design.echoes || quirk === 'echoesOtherBase')) {
    const base = quirk === 'echoesOtherBase' ? 1 - firstNumber : firstNumber
    put(response, 'meta/current_page', Math.floor(start / size) + base)
    put(response, 'meta/per_page', size)
  }
  if (envelope && scheme === 'offset' && design.echoes) Object.assign(response.json, { offset: start, limit: size })
  const type = quirk === 'labelledAsText' ? 'text/plain' : 'application/json'
  const body = JSON.stringify(response.json, undefined, quirk === 'indentedJson' ? 2 : undefined)
  return { headers: { ...response.headers, 'content-type': type }, body }
}
