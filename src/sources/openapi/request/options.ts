import { nearest } from '../../../common/nearest.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { invalid } from './api.ts'
import { isAbsent } from './styles.ts'

type Values = Record<string, unknown>

export interface Options {
  params: Values
  query: Values
  /** `query` given as text, which is sent as it stands. */
  queryText: string
  headers: Values
  cookies: Values
  body: unknown
  contentType: string | undefined
  validate: boolean
  seconds: number | undefined
}

const NAMES = ['params', 'query', 'headers', 'cookies', 'body', 'contentType', 'validate', 'seconds']

/** What other HTTP clients call these options. */
const ALIASES = new Map([
  ...['data', 'json', 'form', 'payload', 'requestBody'].map((name) => [name, 'body'] as const),
  ...['searchParams', 'qs', 'queryParams'].map((name) => [name, 'query'] as const),
  ...['path', 'pathParams'].map((name) => [name, 'params'] as const),
  ['timeout', 'seconds'],
])

export const LONGEST_URL = 65_536
const MOST_VALUES = 20_000
const MOST_NAMES = 2000
const LONGEST_NAME = 1000

/** In a query or a form each value repeats the names above it, so a small object can spell out to a huge text. */
export function withinBounds(option: string, values: Values): Values {
  let count = 0
  function visit(value: unknown, nameLength: number): void {
    if (++count > MOST_VALUES || nameLength > LONGEST_NAME) {
      throw invalid(
        `"${option}" may hold ${MOST_VALUES} values, under names of at most ${LONGEST_NAME} characters.`,
        'Split the work over several calls.',
      )
    }
    if (Array.isArray(value)) for (const item of value) visit(item, nameLength + 3)
    else if (isRecord(value)) for (const name in value) visit(value[name], nameLength + name.length + 2)
  }
  visit(values, 0)
  if (option !== 'body' && Object.keys(values).length > MOST_NAMES)
    throw invalid(`"${option}" may hold ${MOST_NAMES} names.`)
  return values
}

function valuesOf(name: string, value: unknown): Values {
  if (isAbsent(value)) return {}
  if (isRecord(value)) return withinBounds(name, value)
  throw invalid(`The option "${name}" must be an object of names and values.`)
}

export function readOptions(options: Values): Options {
  for (const name of Object.keys(options)) {
    if (NAMES.includes(name) || options[name] === undefined) continue
    if (name === 'limit' || name === 'max')
      throw invalid(
        `"${name}" is not an option here.`,
        'paginate stops at { max }. A parameter of the API goes in { query }.',
      )
    const meant = ALIASES.get(name) ?? nearest(name, NAMES)
    throw invalid(
      `"${clip(name, 60)}" is not an option. The options are ${NAMES.join(', ')}.`,
      meant ? `Did you mean "${meant}"?` : 'Values go inside one of them, as in { query: { … } } or { body: { … } }.',
    )
  }
  const { query, body, contentType, validate, seconds } = options
  if (!isAbsent(contentType) && !(typeof contentType === 'string' && /^[!-~]+\/[ -~]+$/.test(contentType))) {
    throw invalid('The option "contentType" must be a media type, such as \'application/json\'.')
  }
  if (typeof query === 'string' && query.length > LONGEST_URL)
    throw invalid(`A URL may have at most ${LONGEST_URL} characters.`)
  if (!isAbsent(validate) && typeof validate !== 'boolean')
    throw invalid('The option "validate" must be true or false.')
  if (!isAbsent(seconds) && !(typeof seconds === 'number' && seconds > 0)) {
    throw invalid('The option "seconds" must be a number above 0.')
  }
  return {
    params: valuesOf('params', options.params),
    query: typeof query === 'string' ? {} : valuesOf('query', query),
    queryText: typeof query === 'string' ? query.replace(/^\?/, '') : '',
    headers: valuesOf('headers', options.headers),
    cookies: valuesOf('cookies', options.cookies),
    body,
    contentType: contentType ?? undefined,
    validate: validate !== false,
    seconds: seconds ?? undefined,
  }
}
