import type { Schema } from '../../catalog/model.ts'
import { leavesSyntaxOpen, showsSyntax } from '../../catalog/value-syntax.ts'
import { isJsonType } from '../../common/media-types.ts'
import { isRecord } from '../../common/values.ts'
import { literal } from './syntax.ts'

export const SAYS_JSON =
  /\b(?:(?:encoded|seriali[sz]ed|formatted|passed) (?:as|in|to) (?:an? )?JSON|JSON[- ](?:encoded|seriali[sz]ed|formatted|string)|stringified JSON)/i
const JSON_SAMPLE = /\{\s*"[^`\n]{1,100}\}/
/** Docker and Podman give the shape of their JSON as a Go type. */
const GO_MAP_OF_LISTS = 'map[string][]string'
const MAX_DESCRIPTION_LENGTH = 900

function printExample(example: unknown, isText: boolean): string | undefined {
  if (example === undefined) return undefined
  if (typeof example === 'string') return showsSyntax(example) ? literal(example) : undefined
  if (Array.isArray(example) && !isText && !isRecord(example[0]) && !showsSyntax(String(example[0]))) return undefined
  const json = JSON.stringify(example).replace(/[\u2028\u2029]/g, ' ')
  return isText ? literal(json) : json
}

/** Finds the shape of JSON text in its description. */
function findJsonSample(description: string): string | undefined {
  const [sample] = JSON_SAMPLE.exec(description) ?? []
  if (sample) return literal(sample)
  return description.includes(GO_MAP_OF_LISTS) ? literal('{"name":["value"]}') : undefined
}

/**
 * Says how a value must be written, where its type does not: as JSON, like an example, or to a pattern.
 * `schema` is resolved. `item` is the resolved schema of an array's items.
 */
export function describeSyntax(schema: Schema, item?: Schema): string | undefined {
  const value = item ?? schema
  if (!leavesSyntaxOpen(schema) || !leavesSyntaxOpen(value)) return undefined
  const description = schema.description?.slice(0, MAX_DESCRIPTION_LENGTH) ?? ''
  const isText = schema.type?.length === 1 && schema.type[0] === 'string'
  const isJson = isJsonType(schema.contentMediaType ?? '') || (isText && SAYS_JSON.test(description))
  const written = value.properties || value.anyOf ? stringOnly(schema.example) : (schema.example ?? item?.example)
  const isOtherType = typeof written === 'object' && isText && !isJson
  const example =
    printExample(isOtherType ? stringOnly([written].flat()[0]) : written, isText) ??
    (isJson ? findJsonSample(description) : undefined)
  // An example is easier to follow, but only a pattern gives all the alternatives.
  const pattern = value.pattern && (!example || /\w\|\w/.test(value.pattern)) ? value.pattern : undefined
  const parts = [
    isJson && (isText ? 'JSON text' : 'sent as JSON'),
    example && `e.g. ${example}`,
    pattern && `pattern ${pattern}`,
  ]
  return parts.filter(Boolean).join(', ') || undefined
}

/** The example of an object with known fields is shown on those fields instead. */
const stringOnly = (example: unknown): string | undefined => (typeof example === 'string' ? example : undefined)
