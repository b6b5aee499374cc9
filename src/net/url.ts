/** Like most servers, leaves invalid percent-encoding as it is. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString())
}

/** Percent-encodes all but the unreserved characters. A lone surrogate becomes U+FFFD. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'))
}

/** Encodes the characters that a path may not contain, and keeps existing escapes. */
export function tidyPath(path: string): string {
  return path.replace(/%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%]+/giu, percentEncode)
}

export function tidyQuery(query: string): string {
  return query.replace(/%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%?[\]]+/giu, percentEncode)
}

/** Splits at the first `mark` only. */
export function splitAt(text: string, mark: string): [string, string] {
  const at = text.indexOf(mark)
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)]
}

/** Returns the `name=value` pairs, still encoded. */
export const splitQuery = (query: string): string[] => (query ? query.split('&').filter(Boolean) : [])
export const pairName = (pair: string): string => percentDecode(splitAt(pair, '=')[0].replaceAll('+', ' '))
export const pairValue = (pair: string): string => percentDecode(splitAt(pair, '=')[1].replaceAll('+', ' '))

export const withPairs = (url: string, pairs: readonly string[]): string =>
  pairs.length > 0 ? `${url}?${pairs.join('&')}` : url

export function withoutParameter(url: string, name: string): string {
  const [address, query] = splitAt(url, '?')
  const kept = splitQuery(query).filter((pair) => pairName(pair) !== name)
  return withPairs(address, kept)
}
