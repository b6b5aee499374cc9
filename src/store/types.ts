/** The right to work on something, until it is released or its holder dies. */
export interface Lease {
  release(): Promise<void>
}

/**
 * What outlasts a process, shared by every gateway with the same `store`. Values are encrypted, and durable once
 * a call resolves. Keys are any text. Every method throws `KeyholeError('unavailable')`, quickly, where the store
 * is down or full. Without `seconds`, a value never expires.
 */
export interface Store {
  get(key: string): Promise<Uint8Array | undefined>
  set(key: string, value: Uint8Array, seconds?: number): Promise<void>
  /** Sets the key only if it is absent. Of many that try at once, exactly one gets true. */
  create(key: string, value: Uint8Array, seconds?: number): Promise<boolean>
  /** Removes a value or a log. Of many that try at once, exactly one gets true. */
  delete(key: string): Promise<boolean>
  /** The keys of the values that start with `prefix`, which ends in `/`. */
  keys(prefix: string): Promise<string[]>
  /** Adds to a log only if it holds exactly `length` entries, and renews the whole log's expiry. */
  append(key: string, length: number, entry: Uint8Array, seconds: number): Promise<boolean>
  readLog(key: string): Promise<Uint8Array[]>
  /** Undefined while someone else holds it. It renews itself, and frees itself within seconds of a crash. */
  lease(key: string): Promise<Lease | undefined>
  /** Throws where the store cannot be reached or opened. It stores nothing, so an empty one is not bound to a secret. */
  check(): Promise<void>
  close(): Promise<void>
}
