import { errorMessage, KeyholeError } from '../common/errors.ts'
import type { Lease } from './types.ts'

/** The epoch of a backend that loses nothing in a restart. */
export const DURABLE = 'durable'

export interface RecordSize {
  name: string
  bytes: number
  /** Lower for a record that was written earlier, among those with the same lifetime. */
  order: number
}

/**
 * Stores named lists of bytes. Each change is atomic and durable. It never sees keys or unencrypted values.
 * Names hold only letters, digits, `.` and `-`. A list that has expired is absent.
 */
export interface Backend {
  /** Names the backend in messages, so it holds no password. */
  readonly place: string
  /** Sets up the storage and returns the secret kept there, if any. With `generate`, it creates a missing one. */
  prepare(generate: boolean): Promise<string | undefined>
  /** Returns an empty list if the name is absent. */
  read(name: string): Promise<Buffer[]>
  /** Returns `Infinity` for a list that never expires, and at most 0 for one that is absent. */
  readSecondsLeft(name: string): Promise<number>
  /** Makes `entry` the whole list. */
  put(name: string, entry: Buffer, seconds: number | undefined): Promise<void>
  /** Appends and sets the expiry, but only if the list has exactly `length` entries. */
  append(name: string, length: number, entry: Buffer, seconds: number | undefined): Promise<boolean>
  /** Swaps the entries, unless they are no longer `before`. The expiry stays. */
  replace(name: string, before: Buffer[], after: Buffer[]): Promise<boolean>
  remove(name: string): Promise<boolean>
  /** May include names that have expired. */
  names(prefix: string): Promise<string[]>
  /** Lists the records of one entry under `prefix`, without reading them. May include some that have expired. */
  measure(prefix: string): Promise<RecordSize[]>
  /** Removes a record of one entry, even one that has expired, and needs no space to do so. It need not be durable. */
  discard(name: string): Promise<unknown>
  /** Present where the space of removed records cannot be used again at once. */
  reclaim?(): Promise<void>
  /** Returns infinity if there is no limit, or it is not known. */
  readFreeBytes(): Promise<number>
  lease(name: string): Promise<Lease | undefined>
  /** Names the server's settings that let it forget what it has confirmed, and says what to do about each. */
  listDurabilityWarnings(): Promise<string[]>
  /** Returns a value that changes whenever the server may have lost records, as in a restart without a sync. */
  readEpoch(): Promise<string>
  close(): Promise<void>
}

export function createNewerFormatError(version: number): KeyholeError {
  return new KeyholeError(
    'unavailable',
    `The store holds data in format ${version}, written by a newer Keyhole. It was left as it is.`,
    'The operator must upgrade Keyhole.',
  )
}

export function createDamagedError(name: string): KeyholeError {
  return new KeyholeError(
    'unavailable',
    `The store's record ${name} is damaged or was tampered with. It was left as it is.`,
    'The operator must restore that record from a backup, or remove it.',
  )
}

export const OUT_OF_SPACE = /^(ENOSPC|EDQUOT|OOM)\b|No space left on device/

export const createFullError = (place: string, reason: string): KeyholeError =>
  new KeyholeError('unavailable', `The store (${place}) is full: ${reason}`, 'Free some space, then try again.')

export const OUTAGE_HINT =
  'Searches and reads still work. Wait a minute for the store, and tell the operator if it lasts.'

/** Waiting does not help against these failures. */
const HINTS: [RegExp, string][] = [
  [
    /^(WRONGPASS|NOAUTH|NOPERM|ERR AUTH|ERR invalid password|SASL)\b|authentication failed|^role .* does not exist/,
    'The operator must correct the user and password in the store’s URL.',
  ],
  [
    /^(database .* does not exist|no such database)/,
    'The operator must create that database, or correct the store’s URL.',
  ],
  [
    /^unsupported startup parameter|^the URL has a schema/,
    'The operator must choose the schema with ALTER ROLE … SET search_path.',
  ],
  [/^permission denied/, 'The operator must let this user create and use the tables whose names start with keyhole_.'],
  [
    /certificate|\bSSL\b|\bssl(mode|rootcert)|pg_hba/,
    'The operator must check the TLS settings of the server, and those in the store’s URL, such as `sslrootcert`.',
  ],
]

/** Converts any failure of a backend to the error that `Store` promises. */
export function unavailable(place: string, error: unknown): KeyholeError {
  if (error instanceof KeyholeError) return error
  // If every address of a host refuses, Node throws an AggregateError without a message.
  const reason = errorMessage(error instanceof AggregateError ? error.errors[0] : error)
  if (OUT_OF_SPACE.test(reason) || /^EFBIG\b/.test(reason)) return createFullError(place, reason)
  const hint = HINTS.find(([pattern]) => pattern.test(reason))?.[1] ?? OUTAGE_HINT
  return new KeyholeError('unavailable', `The store (${place}) cannot be used: ${reason}`, hint)
}
