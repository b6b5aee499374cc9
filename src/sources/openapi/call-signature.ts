import { defaultRequestMedia, defaultResponseMedia } from '../../catalog/content.ts'
import type { Media, Operation, Parameter, Schema } from '../../catalog/model.ts'
import { isSupplied, mustBePassed } from '../../catalog/required.ts'
import {
  isFormType,
  isJsonLinesType,
  isJsonType,
  isMultipartType,
  isTextType,
  stripParameters,
} from '../../common/media-types.ts'
import { allows, flattenSchemas, getProperty } from '../arguments/shapes.ts'
import type { ParameterGroup, Payload } from '../types.ts'
import type { Api } from './request/api.ts'
import { isFileField } from './request/fields.ts'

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

/** Returns the parameters that a script may pass, grouped by the option that they go in. */
export function parameterGroups(api: Api, operation: Operation): ParameterGroup[] {
  return GROUPS.flatMap(([key, places]) => {
    const fields: [string, Schema][] = []
    const required: string[] = []
    for (const parameter of operation.parameters) {
      const { name, schema, description, deprecated } = parameter
      if (!places.includes(parameter.in) || (key === 'headers' && SET_BY_GATEWAY.test(name))) continue
      const preset = api.presets.classify(parameter)
      if (preset === 'always') continue
      if (parameter.in === 'querystring') {
        const whole = api.catalog.resolve(schema)
        fields.push(...Object.entries(whole.properties ?? {}))
        required.push(...(whole.required ?? []))
        continue
      }
      // A parameter often shares its schema with a read-only field, but must still be passed.
      const resolved = schema.$ref || schema.allOf ? api.catalog.resolve(schema) : schema
      const field = resolved.readOnly || preset ? { ...resolved, readOnly: false } : { ...schema }
      if (description) field.description = description
      if (deprecated) field.deprecated = true
      // The configured value replaces the spec's default.
      if (preset) delete field.default
      fields.push([name, field])
      if (!preset && mustBePassed(api.catalog, parameter)) required.push(name)
    }
    const schema = { properties: Object.fromEntries(fields), required }
    return fields.length ? [{ key, schema, required: required.length > 0 }] : []
  })
}

/** Returns the schema of a multipart body that takes a file, with every file marked as binary. */
function describeUpload({ catalog }: Api, { type, schema, encoding = {} }: Media): Schema | undefined {
  if (!isMultipartType(type)) return undefined
  const form = catalog.resolve(schema)
  const unmarked: [string, Schema][] = []
  let hasFile = false
  for (const [name, field] of Object.entries(form.properties ?? {})) {
    const flat = flattenSchemas(catalog, [field])
    if (!isFileField(catalog, { schema: flat, encoding: encoding[name] ?? {} })) continue
    hasFile = true
    if (isFileField(catalog, { schema: flat, encoding: {} })) continue
    const file = allows(flat, 'array') ? { type: ['array' as const], items: BYTES } : BYTES
    unmarked.push([name, { ...file, description: flat[0]?.description }])
  }
  if (unmarked.length === 0) return hasFile ? schema : undefined
  return { ...form, properties: { ...form.properties, ...Object.fromEntries(unmarked) } }
}

/** Makes optional the fields of a body that the server or the gateway supplies. Returns `schema` itself if it has none. */
function relaxSupplied(api: Api, schema: Schema, depth = 0): Schema {
  const resolved = api.catalog.resolve(schema)
  const { required = [], items, anyOf } = resolved
  const relax = (inner: Schema): Schema => (depth < 2 ? relaxSupplied(api, inner, depth + 1) : inner)
  const relaxed = {
    required: required.filter((name) => !isSupplied(api.catalog, name, getProperty(resolved, name))),
    ...(items && { items: relax(items) }),
    ...(anyOf && { anyOf: anyOf.map(relax) }),
  }
  const isSame =
    relaxed.required.length === required.length &&
    relaxed.items === items &&
    (relaxed.anyOf ?? []).every((choice, at) => choice === anyOf?.[at])
  return isSame ? schema : { ...resolved, ...relaxed }
}

/** Removes the form field in which some APIs also accept the credential. */
function withoutCredential(api: Api, form: Schema): Schema {
  const fields = Object.entries(form.properties ?? {})
  const inQuery = { in: 'query', required: false, style: 'form', explode: true } as const
  const kept = fields.filter(
    ([name, schema]) =>
      api.presets.classify({ ...inQuery, name, schema, description: schema.description }) !== 'always',
  )
  return kept.length === fields.length ? form : { ...form, properties: Object.fromEntries(kept) }
}

/** Describes the body in the media type that a call uses by default. */
export function requestPayload(api: Api, operation: Operation): Payload | undefined {
  const payload = describeBody(api, operation)
  return payload && { ...payload, schema: relaxSupplied(api, payload.schema) }
}

function describeBody(api: Api, operation: Operation): Payload | undefined {
  const { body, method } = operation
  if (!body) return undefined
  const { content } = body
  const upload = content.map((media) => describeUpload(api, media)).find(Boolean)
  if (upload) {
    const remark = 'a file goes as multipart, and may also be a string or { filename, contentType, data }'
    return { schema: withoutCredential(api, upload), remark }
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
  if (isJsonLinesType(type)) return { schema: asArray(schema), remark }
  const raw = isTextType(type) ? TEXT : BYTES
  if (!api.catalog.resolve(schema).properties) return { schema: raw, remark }
  const advice = /xml/.test(type)
    ? `write these fields as ${type} in a string`
    : `bytes go as ${type}; an object needs contentType: 'application/json'`
  return { schema: { anyOf: [raw, schema] }, remark: advice }
}

/** Specs describe a stream as its items, as an array of them, or as text. */
const asArray = (schema: Schema): Schema =>
  schema.items ? schema : { type: ['array'], items: schema.type?.[0] === 'string' ? {} : schema }

/** Describes what a call resolves to. Returns undefined if the spec describes no content. */
export function responsePayload(operation: Operation): Payload | undefined {
  const media = defaultResponseMedia(operation)
  if (!media) return undefined
  const { type, schema } = media
  if (isJson(type)) return { schema }
  return { schema: isStream(type) ? asArray(schema) : isTextType(type) ? TEXT : BYTES, remark: type }
}
