import { nearest } from '../../../common/nearest.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { invalid } from '../../arguments/errors.ts'
import { isAbsent } from './styles.ts'

export type Values = Record<string, unknown>

export interface Options {
  params: Values
  query: Values
  /** `query` if it was given as a string, which is sent unchanged. */
  queryText: string
  headers: Values
  cookies: Values
  body: unknown
  contentType: string | undefined
  validate: boolean
  seconds: number | undefined
}

/** The run takes `saveAs` out before the call gets here. It is listed so that errors can name it. */
const NAMES = ['params', 'query', 'headers', 'cookies', 'body', 'contentType', 'validate', 'seconds', 'saveAs']

/** What other HTTP clients call these options. */
const ALIASES = new Map([
  ...['data', 'json', 'form', 'payload', 'requestBody'].map((name) => [name, 'body'] as const),
  ...['searchParams', 'qs', 'queryParams'].map((name) => [name, 'query'] as const),
  ...['path', 'pathParams'].map((name) => [name, 'params'] as const),
  ['timeout', 'seconds'],
])

export const MAX_URL_LENGTH = 65_536
const MAX_VALUES = 20_000
const MAX_NAMES = 2000
const MAX_NAME_LENGTH = 1000

export const isMediaType = (text: string): boolean => /^[!-~]+\/[ -~]+$/.test(text)

/** In a query or form, each value repeats the names of its parents, so a small object can expand to a huge text. */
export function checkSize(option: string, values: Values): Values {
  let count = 0
  function check(value: unknown, nameLength: number): void {
    if (++count > MAX_VALUES || nameLength > MAX_NAME_LENGTH) {
      throw invalid(
        `"${option}" may hold ${MAX_VALUES} values, under names of at most ${MAX_NAME_LENGTH} characters.`,
        'Split the work over several calls.',
      )
    }
    if (Array.isArray(value)) for (const item of value) check(item, nameLength + 3)
    else if (isRecord(value)) for (const name in value) check(value[name], nameLength + name.length + 2)
  }
  check(values, 0)
  if (option !== 'body' && Object.keys(values).length > MAX_NAMES)
    throw invalid(`"${option}" may hold ${MAX_NAMES} names.`)
  return values
}

function readValues(name: string, value: unknown): Values {
  if (isAbsent(value)) return {}
  if (isRecord(value)) return checkSize(name, value)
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
  if (!isAbsent(contentType) && !(typeof contentType === 'string' && isMediaType(contentType))) {
    throw invalid('The option "contentType" must be a media type, such as \'application/json\'.')
  }
  if (typeof query === 'string' && query.length > MAX_URL_LENGTH)
    throw invalid(`A URL may have at most ${MAX_URL_LENGTH} characters.`)
  if (!isAbsent(validate) && typeof validate !== 'boolean')
    throw invalid('The option "validate" must be true or false.')
  if (!isAbsent(seconds) && !(typeof seconds === 'number' && seconds > 0)) {
    throw invalid('The option "seconds" must be a number above 0.')
  }
  return {
    params: readValues('params', options.params),
    query: typeof query === 'string' ? {} : readValues('query', query),
    queryText: typeof query === 'string' ? query.replace(/^\?/, '') : '',
    headers: readValues('headers', options.headers),
    cookies: readValues('cookies', options.cookies),
    body,
    contentType: contentType ?? undefined,
    validate: validate !== false,
    seconds: seconds ?? undefined,
  }
}
