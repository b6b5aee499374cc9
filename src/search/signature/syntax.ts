import type { Schema } from '../../catalog/model.ts'

/** Prints a JSON value as a TypeScript literal. It uses single quotes, which need no escaping in a JSON answer. */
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

/** Escapes `text` so that it cannot end the comment that contains it. */
export function escapeComment(text: string): string {
  return text.replaceAll('*/', '*\\/')
}

/** Returns an enum's values without `null`, or none if any is an object, which has no literal type. */
export function enumValues(schema: Schema): unknown[] {
  if (!schema.enum) return []
  const values = schema.enum.filter((value) => value !== null)
  return values.some((value) => typeof value === 'object') ? [] : values
}
