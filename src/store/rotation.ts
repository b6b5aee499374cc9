import { KeyholeError } from '../common/errors.ts'
import type { Backend } from './backend.ts'
import { findSecret, type Secrets, seal, unseal } from './cipher.ts'

/** Seals every record under the newest secret. `left` counts those that could not be opened, and are unchanged. */
export async function reseal(backend: Backend, secrets: Secrets): Promise<{ resealed: number; left: number }> {
  const count = { resealed: 0, left: 0 }
  for (const name of await backend.names('')) {
    try {
      if (await resealRecord(backend, secrets, name)) count.resealed++
    } catch (error) {
      if (!(error instanceof KeyholeError)) throw error
      count.left++
    }
  }
  return count
}

async function resealRecord(backend: Backend, secrets: Secrets, name: string): Promise<boolean> {
  for (;;) {
    const before = await backend.read(name)
    if (before.every((sealed) => findSecret(secrets, name, sealed) === secrets[0])) return false
    const after = before.map((sealed, index) =>
      seal(secrets, { name, index }, unseal(secrets, { name, index }, sealed)),
    )
    if (await backend.replace(name, before, after)) return true
  }
}
