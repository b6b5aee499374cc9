import type { z } from 'zod'
import { KeyholeError } from '../common/errors.ts'
import type { Store } from './types.ts'

export function jsonBytes(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value))
}

/** Throws if the value has another shape: another release wrote it, and it must not look absent. */
export async function readJson<T>(store: Store, key: string, schema: z.ZodType<T>): Promise<T | undefined> {
  const bytes = await store.get(key)
  if (!bytes) return undefined
  const parsed = schema.safeParse(JSON.parse(new TextDecoder().decode(bytes)))
  if (parsed.success) return parsed.data
  throw new KeyholeError(
    'unavailable',
    'The store holds a record written by a newer Keyhole. It was left as it is.',
    'The operator must upgrade Keyhole.',
  )
}
