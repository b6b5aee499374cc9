/** Lenient, as servers are: what is not valid percent-encoding stays as it is. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString())
}

/** Percent-encodes all but the unreserved characters. A lone surrogate becomes U+FFFD. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'))
}

/** Encodes what cannot stand in a path as it is, and leaves what is already encoded. */
export function tidyPath(path: string): string {
  return path.replace(/%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%]+/giu, percentEncode)
}

export function tidyQuery(query: string): string {
  return query.replace(/%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%?[\]]+/giu, percentEncode)
}

/** The text before and after the first `mark`. */
export function splitAt(text: string, mark: string): [string, string] {
  const at = text.indexOf(mark)
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)]
}

/** The still encoded `name=value` pairs of a query. */
export const splitQuery = (query: string): string[] => (query ? query.split('&').filter(Boolean) : [])
export const pairName = (pair: string): string => percentDecode(splitAt(pair, '=')[0].replaceAll('+', ' '))
export const pairValue = (pair: string): string => percentDecode(splitAt(pair, '=')[1].replaceAll('+', ' '))

export const withPairs = (url: string, pairs: readonly string[]): string =>
  pairs.length > 0 ? `${url}?${pairs.join('&')}` : url

export function withoutParameter(url: string, name: string): string {
  const [address, query] = splitAt(url, '?')
  return withPairs(
    address,
    splitQuery(query).filter((pair) => pairName(pair) !== name),
  )
}
