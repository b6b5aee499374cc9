import { KeyholeError } from '../common/errors.ts'

/** The values under these prefixes can be made again, so they give way when the store is short of space. */
export const KEPT_PREFIXES = ['runs/result/', 'runs/file/']

export interface KeepOptions {
  seconds: number
  userMb: number
  totalMb: number
  /** Keys that must not give way to this value. */
  spared: string[]
}

/** A value was not kept, because it would not fit even if older ones gave way. */
export class NoRoomError extends KeyholeError {
  constructor(reason: string) {
    super('limit_exceeded', reason)
  }
}

/** The right to work on something, until it is released or its holder dies. */
export interface Lease {
  release(): Promise<void>
}

/**
 * Storage that outlives a process, shared by every gateway with the same `store`. Values are encrypted, and durable
 * once a call resolves. Keys are any text. Every method quickly throws `KeyholeError('unavailable')` if the store
 * is down or full. Without `seconds`, a value never expires.
 */
export interface Store {
  get(key: string): Promise<Uint8Array | undefined>
  set(key: string, value: Uint8Array, seconds?: number): Promise<void>
  /**
   * Sets a key that is one of `KEPT_PREFIXES`, a user and an id. Older values there give way to keep within the quotas.
   * Throws `NoRoomError`.
   */
  keep(key: string, value: Uint8Array, options: KeepOptions): Promise<void>
  /** Sets the key only if it is absent. If many try at once, exactly one gets true. */
  create(key: string, value: Uint8Array, seconds?: number): Promise<boolean>
  /** Removes a value or a log. If many try at once, exactly one gets true. */
  delete(key: string): Promise<boolean>
  /** Lists the keys of values (not logs) under `prefix`, which ends in `/`. */
  keys(prefix: string): Promise<string[]>
  /** Adds to a log only if it holds exactly `length` entries, and renews the whole log's expiry. */
  append(key: string, length: number, entry: Uint8Array, seconds: number): Promise<boolean>
  readLog(key: string): Promise<Uint8Array[]>
  /** Returns undefined while someone else holds it. A lease renews itself, and ends within seconds of a crash. */
  lease(key: string): Promise<Lease | undefined>
  /** Throws if the store cannot be reached or opened. It writes nothing, so an empty store is not tied to a secret. */
  check(): Promise<void>
  /** Names the server's settings that let it forget what it has confirmed. */
  listDurabilityWarnings(): Promise<string[]>
  /** Returns a value that changes whenever the store may have lost records. */
  readEpoch(): Promise<string>
  close(): Promise<void>
}
