import { isRecord } from '../common/values.ts'

/** An unvalidated object from a spec. Readers take the values that they understand and ignore the rest. */
export type Node = Record<string, unknown>

/** An object with the keys that the standard defines, but with unvalidated values. */
export type Loose<T> = { [Key in keyof T]?: unknown }

const NOTHING: Node = Object.freeze({})

export const asNode = (value: unknown): Node => (isRecord(value) ? value : NOTHING)

/** Treats a single value as a list of one. */
export function asList(value: unknown): unknown[] {
  if (Array.isArray(value)) return value
  return value === undefined || value === null ? [] : [value]
}

/** Also accepts numbers and booleans, because YAML reads `name: 123` as a number. */
export function asText(value: unknown): string | undefined {
  if (typeof value === 'string') return value.trim() || undefined
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : undefined
}

export const asTexts = (value: unknown): string[] =>
  asList(value)
    .map(asText)
    .filter((text) => text !== undefined)

/** Also accepts strings, such as `"true"` and YAML 1.1's `yes`. */
export function asBoolean(value: unknown): boolean | undefined {
  if (typeof value !== 'string') return typeof value === 'boolean' ? value : undefined
  if (/^(true|yes|on)$/i.test(value)) return true
  return /^(false|no|off)$/i.test(value) ? false : undefined
}

export function asNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() ? Number(value) : value
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined
}

/** Sets an own property, even if the key is `__proto__`. */
export function setOwn<T>(target: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') target[key] = value
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}
