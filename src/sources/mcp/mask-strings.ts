import type { Mask } from '../../net/auth/masking.ts'

/** Masks the strings in a JSON value. Unlike masking its text, this cannot change the value's shape. */
export function maskStrings<T>(value: T, mask: Mask): T {
  const json = JSON.stringify(value)
  if (mask.text(json) === json) return value
  return JSON.parse(json, (_, item: unknown) => (typeof item === 'string' ? mask.text(item) : item))
}
