import { defaultResponseMedia, findMedia } from '../../../catalog/content.ts'
import type { Catalog, Schema } from '../../../catalog/model.ts'
import { isJsonType, stripParameters } from '../../../common/media-types.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { chooseAccept } from '../request/prepare.ts'

/** What a request was meant to give, by the spec or by the script's own `Accept` header. */
export interface Expected {
  /** `any` is a text or file that may hold anything, HTML and JSON too. `other` is one format, such as CSV. */
  format: 'json' | 'any' | 'other' | 'unknown'
  /** The media type, for messages. */
  type: string
  /** The spec describes the JSON as a value other than a string. */
  isTyped: boolean
}

const OPEN_TYPE = /html|\*|octet-stream|^text\/plain$/

function describeSchema(catalog: Catalog, schema: Schema): 'text' | 'typed' | 'unknown' {
  const { type = [], format, properties, items, anyOf } = catalog.resolve(schema)
  if (format === 'binary' || type.includes('string')) return 'text'
  return type.length > 0 || properties || items || anyOf ? 'typed' : 'unknown'
}

/** `label` is the media type that came. Where the spec lists several, it says which of them applies. */
export function findExpected(catalog: Catalog, { operation, headers }: OpenApiRequest, label: string): Expected {
  const asked = headers.accept ?? ''
  if (asked && asked !== chooseAccept(operation) && !/json|^\*\/\*$/i.test(asked)) {
    const type = stripParameters(asked.split(',')[0] ?? '')
    return { format: OPEN_TYPE.test(type) || asked.includes(label) ? 'any' : 'other', type, isTyped: false }
  }
  const usual = operation && defaultResponseMedia(operation)
  if (!usual) return { format: 'unknown', type: '', isTyped: false }
  const listed = findMedia(operation.response?.content ?? [], label)
  // Generators repeat the JSON's schema under text/plain, which does not make text the intended answer.
  const media = listed && describeSchema(catalog, listed.schema) !== 'typed' ? listed : usual
  const type = stripParameters(media.type)
  const content = describeSchema(catalog, media.schema)
  const isTyped = content === 'typed'
  if (isJsonType(type) || (type === '*/*' && isTyped)) {
    return { format: content === 'text' ? 'any' : 'json', type: 'JSON', isTyped }
  }
  if (type === '*/*' && content === 'unknown') return { format: 'unknown', type, isTyped }
  return { format: OPEN_TYPE.test(type) || type === label ? 'any' : 'other', type, isTyped }
}
