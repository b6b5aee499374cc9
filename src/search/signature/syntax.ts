import type { Schema } from '../../catalog/model.ts'

/** A JSON value as a TypeScript literal. Single quotes, because double ones are escaped inside an answer. */
export function literal(value: unknown): string {
  if (typeof value !== 'string') return JSON.stringify(value) ?? 'null'
  if (/^[\w .:/-]*$/.test(value)) return `'${value}'`
  const escaped = JSON.stringify(value).replace(/\\.|['\u2028\u2029]/g, (found) => ESCAPES[found] ?? found)
  return `'${escaped.slice(1, -1)}'`
}

const ESCAPES: Record<string, string> = { '\\"': '"', "'": "\\'", '\u2028': '\\u2028', '\u2029': '\\u2029' }

export function propertyKey(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name)
}

/** `text` made unable to end the comment that it stands in. */
export function commentSafe(text: string): string {
  return text.replaceAll('*/', '*\\/')
}

/** The values of an enum that a literal type can stand for; none where it has others. */
export function enumValues(schema: Schema): unknown[] {
  if (!schema.enum) return []
  const values = schema.enum.filter((value) => value !== null)
  return values.some((value) => typeof value === 'object') ? [] : values
}
