import { normalizeName } from '../../../../catalog/envelope.ts'
import { isRecord } from '../../../../common/values.ts'
import { isJson } from '../../../../net/response/streams.ts'
import { FIELD, NOT_ONWARD, POSITION_WORD } from '../names.ts'
import type { Field } from './scan-json.ts'

const UNRELATED = /retry|rate-?limit|quota|reset|expire|cache|trace|security|cookie|time|duration|^content-|^nextjs/
const COUNT = /^(total.*|(result|record|item|object|row)s?(count|total))$/

/** Parses a `Link` header into its URLs by relation. Some servers leave out the angle brackets. */
export function parseLinkHeader(header: string): Map<string, string> {
  const links = new Map<string, string>()
  const entries = header.includes('<')
    ? /<([^<>]*)>((?:"[^"]*"|[^<"])*)/g
    : /(?:^|,)\s*([^\s;]+)\s*(;(?:"[^"]*"|[^,"])*)/g
  for (const [, url = '', attributes = ''] of header.matchAll(entries)) {
    const [, quoted, bare] = /(?:^|[;\s])rel\s*=\s*(?:["']([^"']*)["']|([^\s;,]+))/i.exec(attributes) ?? []
    // Some APIs always give a next link, and mark the one that leads to nothing.
    const isDead = /;\s*results="?false/.test(attributes)
    for (const relation of (quoted ?? bare ?? '').toLowerCase().split(' ')) links.set(relation, isDead ? '' : url)
  }
  return links
}

/** Drops the vendor's prefix from a paging header: `x-acme-next-page` gives `next-page`, and `cb-after` gives `after`. */
function findFieldName(header: string): string | undefined {
  const words = header.split('-')
  const suffixes = words.map((_, at) => words.slice(at).join('-'))
  const isKnown = (name: string): boolean =>
    COUNT.test(name) || /^next./.test(name) || Object.values(FIELD).some((names) => names.test(name))
  const known = suffixes.find((suffix) => isKnown(normalizeName(suffix)))
  if (known !== undefined || NOT_ONWARD.test(header)) return known
  return suffixes.findLast((suffix) => POSITION_WORD.test(normalizeName(suffix)) && suffix !== 'token')
}

function toFields(header: string, text: string): Field[] {
  const parsed: unknown =
    /^(true|false)$|^\{/i.test(text) && isJson(text.toLowerCase())
      ? JSON.parse(text.replace(/^\w+$/, (word) => word.toLowerCase()))
      : text
  if (isRecord(parsed)) {
    const members = /pag(e|in)/.test(header) ? Object.entries(parsed) : []
    return members.flatMap(([name, value]) =>
      isRecord(value) ? [] : [{ path: [name], value: value as Field['value'] }],
    )
  }
  const name = findFieldName(header)
  return name === undefined ? [] : [{ path: [name], value: parsed as Field['value'] }]
}

/** Turns the headers that are about paging into fields, so that they are read like those of the body. */
export function readHeaderFields(headers: Record<string, string>): Field[] {
  const fields = Object.entries(headers).flatMap(([name, text]) => (UNRELATED.test(name) ? [] : toFields(name, text)))
  const total = /^(?!bytes)[^/]*\/(\d+)$/.exec(headers['content-range'] ?? '')?.[1]
  return total ? [...fields, { path: ['total'], value: total }] : fields
}
