import { defaultRequestMedia, defaultResponseMedia } from '../../catalog/content.ts'
import { isBinary } from '../../catalog/json-schema.ts'
import type { Media, Operation, Parameter, Schema } from '../../catalog/model.ts'
import {
  isFormType,
  isJsonLinesType,
  isJsonType,
  isMultipartType,
  isTextType,
  stripParameters,
} from '../../common/media-types.ts'
import type { ParameterGroup, Payload } from '../types.ts'
import type { Api } from './request/api.ts'

const GROUPS: [ParameterGroup['key'], Parameter['in'][]][] = [
  ['params', ['path']],
  ['query', ['query', 'querystring']],
  ['headers', ['header']],
  ['cookies', ['cookie']],
]
const SET_BY_GATEWAY = /^(?:authorization|host|content-type|content-length)$/i
const TEXT: Schema = { type: ['string'] }
const BYTES: Schema = { type: ['string'], format: 'binary' }

const isStream = (type: string): boolean => isJsonLinesType(type) || stripParameters(type) === 'text/event-stream'
const isJson = (type: string): boolean => isJsonType(type) || stripParameters(type) === '*/*'
const isJsonPatch = ({ type }: Media): boolean => type.includes('json-patch')

/** The parameters that a script may give, as one object for each place. */
export function parameterGroups(api: Api, operation: Operation): ParameterGroup[] {
  return GROUPS.flatMap(([key, places]) => {
    const fields: [string, Schema][] = []
    const required: string[] = []
    for (const parameter of operation.parameters) {
      const { name, schema, description, deprecated } = parameter
      if (!places.includes(parameter.in) || (key === 'headers' && SET_BY_GATEWAY.test(name))) continue
      const supplied = api.supplied.supplies(parameter)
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

function holdsFile({ catalog }: Api, { type, schema }: Media): boolean {
  const isFile = (field: Schema): boolean => isBinary(field.items ? catalog.resolve(field.items) : field)
  const fields = isMultipartType(type) ? Object.values(catalog.resolve(schema).properties ?? {}) : []
  return fields.some((field) => isFile(catalog.resolve(field)))
}

/** A form without the field in which some APIs also accept the credential. */
function withoutCredential(api: Api, form: Schema): Schema {
  const fields = Object.entries(form.properties ?? {})
  const own = fields.filter(([name, schema]) => {
    const { description } = schema
    return (
      api.supplied.supplies({
        name,
        description,
        schema,
        in: 'query',
        required: false,
        style: 'form',
        explode: true,
      }) !== 'always'
    )
  })
  return own.length === fields.length ? form : { ...form, properties: Object.fromEntries(own) }
}

/** The body in the media type that a call uses unless it names another. */
export function requestPayload(api: Api, operation: Operation): Payload | undefined {
  const { body, method } = operation
  if (!body) return undefined
  const { content } = body
  const upload = content.find((media) => holdsFile(api, media))
  if (upload) {
    const remark = 'a file goes as multipart, and may also be a string or { filename, contentType, data }'
    return { schema: withoutCredential(api, upload.schema), remark }
  }
  const media = defaultRequestMedia(operation)
  if (!media) return { schema: {} }
  const { type, schema } = media
  if (method === 'PATCH' && !isJsonPatch(media) && content.some(isJsonPatch)) {
    return { schema, remark: 'an object is merged, an array is a JSON Patch' }
  }
  if (isJson(type)) return { schema }
  if (isFormType(type) || isMultipartType(type)) {
    const { properties = {}, anyOf } = api.catalog.resolve(schema)
    // Generators give an empty form to operations that take no body.
    const isEmpty = !Object.keys(properties).length && !anyOf && /^(?:GET|DELETE)$/.test(method)
    return isEmpty && !body.required ? undefined : { schema: withoutCredential(api, schema) }
  }
  const types = content.slice(0, 4).map((other) => other.type)
  const remark = `${types.length > 1 || type.includes('*') ? 'contentType: ' : ''}${types.join(' or ')}`
  if (isJsonLinesType(type)) return { schema: listOf(schema), remark }
  const raw = isTextType(type) ? TEXT : BYTES
  if (!api.catalog.resolve(schema).properties) return { schema: raw, remark }
  const advice = /xml/.test(type)
    ? `write these fields as ${type} in a string`
    : `bytes go as ${type}; an object needs contentType: 'application/json'`
  return { schema: { anyOf: [raw, schema] }, remark: advice }
}

/** Specs describe a stream as its items, as an array of them, or as text. */
const listOf = (schema: Schema): Schema =>
  schema.items ? schema : { type: ['array'], items: schema.type?.[0] === 'string' ? {} : schema }

/** What a call resolves to; nothing where the spec describes no content. */
export function responsePayload(operation: Operation): Payload | undefined {
  const media = defaultResponseMedia(operation)
  if (!media) return undefined
  const { type, schema } = media
  if (isJson(type)) return { schema }
  return { schema: isStream(type) ? listOf(schema) : isTextType(type) ? TEXT : BYTES, remark: type }
}
