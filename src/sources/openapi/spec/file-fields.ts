import type { Schema } from '../../../catalog/model.ts'
import { isJsonType, stripParameters } from '../../../common/media-types.ts'
import type { SchemaReader } from './named-schemas.ts'

const NAMES_A_FILE = /(?:file|upload|attachment|document)s?(?:\[\])?$/i

/**
 * Marks as files the fields of a multipart body that have a textual `contentMediaType`, such as `text/csv`. In any other
 * body such a field is only a string. Plain text and JSON are what ordinary fields hold, so there the name decides.
 */
export function markFileFields(body: Schema, { resolve }: SchemaReader): Schema {
  function asFile(name: string, written: Schema, isItem = false): Schema | undefined {
    const field = resolve(written)
    const items = field.items && !isItem ? asFile(name, field.items, true) : undefined
    if (items) return { ...field, items }
    const type = field.contentMediaType
    if (!type || field.format || field.properties || field.type?.includes('string') === false) return undefined
    const isOrdinary = isJsonType(type) || stripParameters(type) === 'text/plain'
    return isOrdinary && !NAMES_A_FILE.test(name) ? undefined : { ...field, format: 'binary' }
  }

  const whole = resolve(body)
  const files = Object.entries(whole.properties ?? {}).flatMap(([name, field]) => {
    const file = asFile(name, field)
    return file ? [[name, file] as const] : []
  })
  return files.length > 0 ? { ...whole, properties: { ...whole.properties, ...Object.fromEntries(files) } } : body
}
