import { isRecord } from '../common/values.ts'

/** An object of a spec, of which nothing is known: readers take what fits and leave the rest. */
export type Node = Record<string, unknown>

/** The keys that the standard gives an object, each with a value that may be anything. */
export type Loose<T> = { [Key in keyof T]?: unknown }

const NOTHING: Node = Object.freeze({})

export const nodeOf = (value: unknown): Node => (isRecord(value) ? value : NOTHING)

/** A lone value where a list belongs is a list of one. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value
  return value === undefined || value === null ? [] : [value]
}

/** YAML reads `name: 123` as a number, where text was meant. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value.trim() || undefined
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : undefined
}

export const textsOf = (value: unknown): string[] => listOf(value).flatMap((item) => textOf(item) ?? [])

/** Specs also say `"true"`, and YAML 1.1's `yes`. */
export function flagOf(value: unknown): boolean | undefined {
  if (typeof value !== 'string') return typeof value === 'boolean' ? value : undefined
  if (/^(true|yes|on)$/i.test(value)) return true
  return /^(false|no|off)$/i.test(value) ? false : undefined
}

export function numberOf(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() ? Number(value) : value
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined
}

/** Assignment that also works for the key `__proto__`. */
export function setOwn<T>(target: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') target[key] = value
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}
