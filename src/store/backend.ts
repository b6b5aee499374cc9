import { KeyholeError, messageOf } from '../common/errors.ts'
import type { Lease } from './types.ts'

/**
 * A place for named lists of bytes, each change atomic and durable. It sees neither keys nor plain values.
 * Names hold only letters, digits, `.` and `-`. A list that has expired is absent.
 */
export interface Backend {
  /** For messages. Holds no password. */
  readonly place: string
  /** Readies the place. Gives the secret that it keeps, if any, after making one where `generate` is set. */
  prepare(generate: boolean): Promise<string | undefined>
  /** Empty where the name is absent. */
  read(name: string): Promise<Buffer[]>
  /** Makes `entry` the whole list. */
  put(name: string, entry: Buffer, seconds: number | undefined): Promise<void>
  /** Adds to a list of exactly `length` entries, and sets its expiry. */
  append(name: string, length: number, entry: Buffer, seconds: number | undefined): Promise<boolean>
  /** Swaps the entries, unless they are no longer `before`. The expiry stays. */
  replace(name: string, before: Buffer[], after: Buffer[]): Promise<boolean>
  remove(name: string): Promise<boolean>
  /** May include names that have expired. */
  names(prefix: string): Promise<string[]>
  lease(name: string): Promise<Lease | undefined>
  close(): Promise<void>
}

export function newerFormat(version: number): KeyholeError {
  return new KeyholeError(
    'unavailable',
    `The store holds data in format ${version}, written by a newer Keyhole. It was left as it is.`,
    'The operator must upgrade Keyhole.',
  )
}

export function damaged(name: string): KeyholeError {
  return new KeyholeError(
    'unavailable',
    `The store's record ${name} is damaged or was tampered with. It was left as it is.`,
    'The operator must restore that record from a backup, or remove it.',
  )
}

/** Any failure of a backend, as the contract reports it. */
export function unavailable(place: string, error: unknown): KeyholeError {
  if (error instanceof KeyholeError) return error
  // A refusal by every address of a host name has no message of its own.
  const reason = messageOf(error instanceof AggregateError ? error.errors[0] : error)
  if (/^(ENOSPC|EDQUOT|EFBIG|OOM)\b/.test(reason)) {
    const hint = 'Free some space, then try again.'
    return new KeyholeError('unavailable', `The store (${place}) is full: ${reason}`, hint)
  }
  const hint = /^(WRONGPASS|NOAUTH|NOPERM|ERR AUTH|ERR invalid password)\b/.test(reason)
    ? 'The operator must correct the user and password in `store`.'
    : 'Searches and reads still work. Wait a minute for the store, and tell the operator if it lasts.'
  return new KeyholeError('unavailable', `The store (${place}) cannot be used: ${reason}`, hint)
}
