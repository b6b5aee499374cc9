import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto'
import type { Store } from '../../store/types.ts'

const KEY = 'pages/signing-key/1'

export type Signer = (...words: string[]) => string

/** The key lives in the store, so that every replica accepts the signatures of the others. */
export async function loadSigner(store: Store): Promise<Signer> {
  const key = await store.get(KEY)
  if (key) return (...words) => createHmac('sha256', key).update(JSON.stringify(words)).digest('base64url')
  await store.create(KEY, randomBytes(32))
  return loadSigner(store)
}

/** Compares in constant time. */
export function sameSecret(given: string | null | undefined, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest()
  return timingSafeEqual(digest(given ?? ''), digest(expected))
}
