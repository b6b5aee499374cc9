import type { Media, Operation, Parameter, Schema } from '../../catalog/model.ts'
import type { DescribedApi } from '../types.ts'
import { isBinary } from './syntax.ts'

/** One key of a call's options that holds parameters. */
export interface ParameterGroup {
  key: 'params' | 'query' | 'headers' | 'cookies'
  schema: Schema
  required: boolean
}

/** A body as a script writes or receives it. */
export interface Payload {
  schema: Schema
  /** The media type, where the schema alone would mislead. */
  remark?: string
}

const GROUPS: [ParameterGroup['key'], Parameter['in'][]][] = [
  ['params', ['path']],
  ['query', ['query', 'querystring']],
  ['headers', ['header']],
  ['cookies', ['cookie']],
]
const SET_BY_GATEWAY = /^(?:authorization|host|content-type|content-length)$/i
const TEXT: Schema = { type: ['string'] }
const BYTES: Schema = { type: ['string'], format: 'binary' }

const isLines = (type: string): boolean => /event-stream|ndjson|jsonl|json-seq/i.test(type)
const isJson = (type: string): boolean => /json|^\*\/\*/i.test(type) && !isLines(type)
const isForm = (type: string): boolean => /^multipart\/|urlencoded/i.test(type)
const isText = (type: string): boolean => /^text\/|[/+](?:xml|yaml|x-yaml|javascript|graphql|sql)\b/i.test(type)

/** The parameters that a script may give, as one object for each place. */
export function parameterGroups(api: DescribedApi, operation: Operation): ParameterGroup[] {
  return GROUPS.flatMap(([key, places]) => {
    const fields: [string, Schema][] = []
    const required: string[] = []
    for (const parameter of operation.parameters) {
      const { name, schema, description, deprecated } = parameter
      if (!places.includes(parameter.in) || (key === 'headers' && SET_BY_GATEWAY.test(name))) continue
      const supplied = api.supplies(parameter)
      if (supplied === 'always') continue
      if (parameter.in === 'querystring') {
        const whole = api.catalog.resolve(schema)
        fields.push(...Object.entries(whole.properties ?? {}))
        required.push(...(whole.required ?? []))
        continue
      }
      // A parameter often shares its schema with a read-only field, and must be given all the same.
      const own = schema.$ref || schema.allOf ? api.catalog.resolve(schema) : schema
      const field = own.readOnly || supplied ? { ...own, readOnly: false } : { ...schema }
      if (description) field.description = description
      if (deprecated) field.deprecated = true
      // The configured value replaces the spec's default.
      if (supplied) delete field.default
      fields.push([name, field])
      if (parameter.required && !supplied) required.push(name)
    }
    const schema = { properties: Object.fromEntries(fields), required }
    return fields.length ? [{ key, schema, required: required.length > 0 }] : []
  })
}

/** The body in the media type that a call uses unless it names another. */
export function requestPayload(api: DescribedApi, { body, method }: Operation): Payload | undefined {
  if (!body) return undefined
  const { content } = body
  const isFile = (field: Schema): boolean => isBinary(field.items ? api.catalog.resolve(field.items) : field)
  const holdsFile = ({ type, schema }: Media): boolean =>
    /^multipart\//i.test(type) &&
    Object.values(api.catalog.resolve(schema).properties ?? {}).some((field) => isFile(api.catalog.resolve(field)))
  const media =
    content.find(holdsFile) ??
    content.find(({ type }) => isJson(type) && !/json-patch/i.test(type)) ??
    content.find(({ type }) => isJson(type)) ??
    content[0]
  if (!media) return { schema: {} }
  const { type, schema } = media
  const { properties = {}, anyOf, items } = api.catalog.resolve(schema)
  // Generators give an empty form to operations that take no body.
  if (
    !body.required &&
    isForm(type) &&
    !Object.keys(properties).length &&
    !anyOf &&
    !items &&
    /^(?:GET|DELETE)$/.test(method)
  )
    return undefined
  if (holdsFile(media))
    return { schema, remark: 'a file goes as multipart, and may also be a string or { filename, contentType, data }' }
  if (content.length > 1 && content.some((other) => /json-patch/i.test(other.type))) {
    return { schema, remark: 'an object is merged, an array is a JSON Patch' }
  }
  if (isJson(type) || isForm(type)) return { schema }
  const types = content.slice(0, 4).map((other) => other.type)
  return {
    schema: isText(type) ? TEXT : BYTES,
    remark: `${types.length > 1 ? 'contentType: ' : ''}${types.join(' or ')}`,
  }
}

/** What a call resolves to; nothing where the spec describes no content. */
export function responsePayload({ response }: Operation): Payload | undefined {
  const content = response?.content ?? []
  const media = content.find(({ type }) => isJson(type)) ?? content[0]
  if (!media) return undefined
  const { type, schema } = media
  if (isJson(type)) return { schema }
  if (isLines(type)) {
    const item = schema.type?.[0] === 'string' ? {} : schema
    return { schema: schema.items ? schema : { type: ['array'], items: item }, remark: type }
  }
  return { schema: isText(type) ? TEXT : BYTES, remark: type }
}
