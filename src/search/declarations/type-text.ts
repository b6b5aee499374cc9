import { isBinary } from '../../catalog/json-schema.ts'
import type { Catalog, Schema, SchemaType } from '../../catalog/model.ts'
import { isOmitted, isRequired } from '../signature/fields.ts'
import { summarize } from '../signature/prose.ts'
import type { Direction } from '../signature/simplify.ts'
import { enumValues, escapeComment, literal, propertyKey } from '../signature/syntax.ts'
import { describeSyntax } from '../signature/value-syntax.ts'
import { nameOwnFields } from './aliases.ts'

export interface TypeScope {
  direction: Direction
  /** Absent for a recipe's input, which has no references. */
  catalog?: Catalog
  /** Prints a reference. It is `direct` if no object or array lies between it and the type being declared. */
  refer(name: string, direct: boolean): string
}

const MAX_DEPTH = 40

export function docComment(
  description: string | undefined,
  indent: string,
  deprecated = false,
  syntax?: string,
): string {
  const prose = `${summarize(description, 400)}${syntax ? ` (${syntax})` : ''}`
  const text = `${prose.replace(/(^|\s)@/g, '$1\\@')}${deprecated ? ' @deprecated' : ''}`.trim()
  return text ? `${indent}/** ${escapeComment(text)} */\n` : ''
}

/** Prints a whole schema as a TypeScript type. References stay names, so the text grows only with the schema. */
export function printType(schema: Schema, scope: TypeScope, indent: string, direct = true): string {
  if (indent.length > MAX_DEPTH * 2) return 'unknown'
  const inner = (part: Schema): string => printType(part, scope, indent, direct)
  const { $ref, allOf } = scope.catalog ? nameOwnFields(scope.catalog, schema) : schema
  const alternatives = [...new Set(schema.anyOf?.map(inner))]
  const informative = alternatives.filter((text) => !/^(?:unknown|Keyhole\.Json(?: \| null)?)$/.test(text))
  const union = (informative.length ? informative : alternatives).join(' | ')
  const parts = [
    $ref ? scope.refer($ref, direct) : '',
    !$ref || schema.properties ? printOwnType(schema, scope, indent) : '',
    ...(allOf?.map(inner) ?? []),
    union,
    printInheritedRequired(schema, scope),
  ].filter((text) => text && text !== 'unknown')
  const specific = parts.filter((text) => text !== 'Keyhole.Json')
  const text = specific.length > 1 ? specific.map(parenthesize).join(' & ') : (specific[0] ?? parts[0] ?? 'unknown')
  const nullable = schema.nullable || schema.anyOf?.some((member) => member.nullable)
  return nullable && text !== 'unknown' && !text.endsWith(' | null') ? `${text} | null` : text
}

/** A response's `required` may name fields that only its `allOf` parts declare. */
function printInheritedRequired({ required = [], properties = {}, allOf }: Schema, { direction }: TypeScope): string {
  const names = required.filter((name) => !Object.hasOwn(properties, name))
  if (direction === 'request' || !allOf || !names.length) return ''
  return `{ ${names.map((name) => `${propertyKey(name)}: {} | null`).join('; ')} }`
}

const parenthesize = (text: string): string => (/ [|&] /.test(text) ? `(${text})` : text)

function printOwnType(schema: Schema, scope: TypeScope, indent: string): string {
  const values = enumValues(schema)
  if (values.length) return values.map(literal).join(' | ')
  const implied: SchemaType[] =
    schema.properties || schema.additionalProperties ? ['object'] : schema.items ? ['array'] : []
  const texts = (schema.type?.length ? schema.type : implied).map((type) => {
    if (type === 'object') return printObject(schema, scope, indent)
    if (type === 'array') return `${parenthesize(printType(schema.items ?? {}, scope, indent, false))}[]`
    if (type === 'string' && isBinary(schema)) return scope.direction === 'request' ? 'Keyhole.File' : 'Keyhole.Bytes'
    if (type !== 'integer') return type
    return scope.direction === 'request' && schema.format === 'int64' ? 'Keyhole.Int64' : 'number'
  })
  return texts.join(' | ')
}

function printObject(schema: Schema, scope: TypeScope, indent: string): string {
  const deeper = `${indent}  `
  const required = new Set(schema.required)
  const fields = Object.entries(schema.properties ?? {})
  const extra = schema.additionalProperties
  if (!fields.length) return extra ? `{ [key: string]: ${printType(extra, scope, deeper, false)} }` : 'Keyhole.Json'
  const lines = fields.flatMap(([name, field]) => {
    const target = (field.$ref && scope.catalog?.schema(field.$ref)) || field
    if (isOmitted(field, scope.direction) || isOmitted(target, scope.direction)) return []
    const head = `${propertyKey(name)}${isRequired(name, required) ? '' : '?'}`
    const syntax = scope.direction === 'request' ? describeSyntax({ ...target, ...field }, field.items) : undefined
    const doc = docComment(field.description, deeper, field.deprecated, syntax)
    return [`${doc}${deeper}${head}: ${printType(field, scope, deeper, false)};\n`]
  })
  if (extra) lines.push(`${deeper}[key: string]: unknown;\n`)
  return `{\n${lines.join('')}${indent}}`
}
