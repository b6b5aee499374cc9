import { type CipherGCM, createCipheriv, createDecipheriv, randomBytes, scrypt } from 'node:crypto'
import { setImmediate as nextTick } from 'node:timers/promises'
import { joinChunks, SLICE_BYTES } from '../common/chunks.ts'
import { KeyholeError } from '../common/errors.ts'
import { createDamagedError, createNewerFormatError } from './backend.ts'

/** A sealed entry: version (1 byte), secret's id (8), nonce (12), AES-256-GCM ciphertext, tag (16). */
const VERSION = 1
const NONCE_AT = 9
const DATA_AT = 21
const TAG_BYTES = 16

export interface SecretKeys {
  id: Buffer
  encryption: Buffer
  naming: Buffer
}

/** The first secret is the newest, and encrypts. Any of them can decrypt. */
export type Secrets = readonly [SecretKeys, ...SecretKeys[]]

/** An entry's position. It is authenticated, so an entry that was moved cannot be decrypted. */
export interface Slot {
  name: string
  index: number
}

/** Uses scrypt, because people choose secrets that can be guessed. */
export function deriveKeys(secret: string): Promise<SecretKeys> {
  return new Promise((resolve, reject) => {
    scrypt(secret, 'keyhole store 1', 72, { N: 16384, r: 8, p: 1 }, (error, bytes) => {
      if (error) reject(error)
      else resolve({ id: bytes.subarray(0, 8), encryption: bytes.subarray(8, 40), naming: bytes.subarray(40) })
    })
  })
}

function startSealing([newest]: Secrets, slot: Slot): { head: Buffer; cipher: CipherGCM } {
  const head = Buffer.concat([Buffer.of(VERSION), newest.id, randomBytes(DATA_AT - NONCE_AT)])
  const cipher = createCipheriv('aes-256-gcm', newest.encryption, head.subarray(NONCE_AT))
  cipher.setAAD(buildAssociatedData(head, slot))
  return { head, cipher }
}

export function seal(secrets: Secrets, slot: Slot, plain: Uint8Array): Buffer {
  const { head, cipher } = startSealing(secrets, slot)
  return Buffer.concat([head, cipher.update(plain), cipher.final(), cipher.getAuthTag()])
}

/** Seals the parts as one entry, without holding up the thread if they are large. */
export async function sealInSlices(secrets: Secrets, slot: Slot, parts: Uint8Array[]): Promise<Buffer> {
  const { head, cipher } = startSealing(secrets, slot)
  const chunks = [head]
  for (const part of parts) {
    for (let from = 0; from < part.length; from += SLICE_BYTES) {
      if (from > 0) await nextTick()
      chunks.push(cipher.update(part.subarray(from, from + SLICE_BYTES)))
    }
  }
  return joinChunks([...chunks, cipher.final(), cipher.getAuthTag()])
}

export function unseal(secrets: Secrets, slot: Slot, sealed: Buffer): Buffer {
  const { encryption } = findSecret(secrets, slot.name, sealed)
  const decipher = createDecipheriv('aes-256-gcm', encryption, sealed.subarray(NONCE_AT, DATA_AT))
  decipher.setAAD(buildAssociatedData(sealed.subarray(0, DATA_AT), slot)).setAuthTag(sealed.subarray(-TAG_BYTES))
  const plain = decipher.update(sealed.subarray(DATA_AT, -TAG_BYTES))
  try {
    decipher.final()
  } catch {
    throw createDamagedError(slot.name)
  }
  return plain
}

/** Returns the secret that sealed an entry. Throws if this gateway could not decrypt it. */
export function findSecret(secrets: readonly SecretKeys[], name: string, sealed: Buffer): SecretKeys {
  const version = sealed[0] ?? 0
  if (version > VERSION) throw createNewerFormatError(version)
  if (version < VERSION || sealed.length < DATA_AT + TAG_BYTES) throw createDamagedError(name)
  const found = secrets.find(({ id }) => id.equals(sealed.subarray(1, NONCE_AT)))
  if (found) return found
  throw new KeyholeError(
    'unavailable',
    'The store was encrypted with a secret that this gateway does not have. Nothing was deleted.',
    'The operator must add that secret to the `secret` list, or use an empty store (another KEYHOLE_HOME or database).',
  )
}

function buildAssociatedData(head: Buffer, { name, index }: Slot): Buffer {
  return Buffer.concat([head, Buffer.from(`${name}#${index}`)])
}
