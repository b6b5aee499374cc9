import { normalizeName } from '../../../catalog/envelope.ts'
import { isRecord } from '../../../common/values.ts'
import { isJson } from '../../../net/response/streams.ts'
import { FIELD, isAboutPaging, leadsOn, mayLeadOn } from './names.ts'
import type { Field, Outline } from './scan-json.ts'

/** What one response says about the pages after it. */
export interface Signals {
  /** The paging fields of the body and the headers, those of the body first. */
  fields: Field[]
  /** Those that lead to the next page, empty ones included. */
  leads: Field[]
  link?: string
  /** It has paging links, so a next one would be among them. */
  hasLinks: boolean
  more?: boolean
  /** It says that it was cut short. */
  isPartial: boolean
  total?: number
  /** A `count`, which may be of this page or of all. */
  count?: number
  pages?: number
  page?: number
}

export const isFilled = ({ value }: Field): boolean =>
  typeof value === 'number' ? value > 0 || value < -1 : typeof value === 'string' && value !== ''

/** Cursors in base64 may start with a slash too, but have neither a query nor a word for their first segment. */
export const looksLikeLink = (value: unknown): value is string =>
  typeof value === 'string' && /^https?:\/\/|^[^\s?]*\?[^\s=]+=|^\/[a-z\d._-]+(\/\S*)?$/.test(value)

function linksInHeader(header: string): Map<string, string> {
  const links = new Map<string, string>()
  for (const [, url = '', attributes = ''] of header.matchAll(/<([^<>]*)>((?:"[^"]*"|[^<"])*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:["']([^"']*)["']|([^\s;,]+))/i.exec(attributes) ?? []
    // Some APIs always give a next link, and mark the one that leads to nothing.
    const isDead = /;\s*results="?false/.test(attributes)
    for (const relation of (quoted ?? bare ?? '').toLowerCase().split(' ')) links.set(relation, isDead ? '' : url)
  }
  return links
}

/** `links: [{ rel: 'next', href }]` */
function linkInList({ lists }: Outline, items: readonly string[]): string | undefined {
  const links = lists
    .filter(
      ({ path }) =>
        /links?$/.test(normalizeName(path.at(-1) ?? '')) && isAboutPaging(path, items) && `${path}` !== `${items}`,
    )
    .flatMap(({ whole }): unknown[] => (whole && isJson(whole.toString()) ? JSON.parse(whole.toString()) : []))
  const next = links.filter(isRecord).find((link) => (link.rel ?? link.relation) === 'next')
  const url = next?.href ?? next?.url ?? next?.uri
  return typeof url === 'string' ? url : undefined
}

function fieldsInHeaders(headers: Record<string, string>): Field[] {
  const fields: Field[] = Object.entries(headers)
    .filter(([name]) => /page|pagina|total|next|cursor|continuation|more/.test(name))
    .map(([name, value]) => ({
      path: [
        name.replace(/^.*-(?=next.*(page|cursor|token|marker|key)$)|^x-(ms-|wp-)?(pagination-)?/, (prefix) =>
          /has-$/.test(prefix) ? 'has' : '',
        ),
      ],
      value: value === 'true' || value === 'false' ? value === 'true' : value,
    }))
  const total = /^(?!bytes)[^/]*\/(\d+)$/.exec(headers['content-range'] ?? '')?.[1]
  return total ? [...fields, { path: ['total'], value: total }] : fields
}

/** `total: { value, relation }`, where the value is no more than a lower bound if the relation says so. */
function nestedTotal(fields: Field[]): number | undefined {
  const inTotal = (name: string): Field['value'] | undefined =>
    fields.find(({ path }) => path.at(-2) === 'total' && path.at(-1) === name)?.value
  const value = inTotal('value')
  return typeof value === 'number' ? value + (inTotal('relation') === 'gte' ? 1 : 0) : undefined
}

export function signalsOf(outline: Outline, headers: Record<string, string>, items: readonly string[]): Signals {
  const inHeaders = fieldsInHeaders(headers)
  const fields = [...outline.fields.filter(({ path }) => isAboutPaging(path, items)), ...inHeaders]
  const named = (words: RegExp): Field['value'][] =>
    fields.filter(({ path }) => words.test(normalizeName(path.at(-1) ?? ''))).map(({ value }) => value)
  const flag = (words: RegExp): boolean | undefined => named(words).find((value) => typeof value === 'boolean')
  const number = (words: RegExp): number | undefined =>
    named(words)
      .filter((value) => /^\d+$/.test(String(value)))
      .map(Number)[0]

  const links = linksInHeader(headers.link ?? '')
  const known = fields.filter(({ path }) => leadsOn(path))
  const guessed = (): Field[] => [
    ...outline.fields.filter(({ path }) => mayLeadOn(path, items)),
    ...inHeaders.filter(({ path }) => /^next.*(range|key)$/.test(normalizeName(path.join()))),
  ]
  const leads = known.length > 0 ? known : guessed().filter(isFilled)
  const isAddress = ({ path, value }: Field): boolean =>
    /(link|url|uri|href)$/.test(normalizeName(path.at(-1) ?? ''))
      ? typeof value === 'string' && value !== ''
      : looksLikeLink(value) && !/token|cursor|marker|continu/i.test(path.join())
  const addresses = leads.filter(isAddress).map(({ value }) => String(value))
  const isLast = flag(FIELD.last)
  return {
    fields,
    leads,
    link:
      links.get('next') ||
      (addresses.find((url) => /^https?:/.test(url)) ?? addresses[0] ?? linkInList(outline, items)),
    hasLinks:
      ['next', 'prev', 'previous', 'first', 'last'].some((relation) => links.has(relation)) ||
      outline.fields.some(({ path }) => path[0] === '@odata.context'),
    more: flag(FIELD.more) ?? (isLast === undefined ? undefined : !isLast),
    isPartial: flag(FIELD.partial) === true,
    total: number(FIELD.total) ?? nestedTotal(fields),
    count: number(/^count$/),
    pages: number(FIELD.pages),
    page: number(FIELD.page),
  }
}
