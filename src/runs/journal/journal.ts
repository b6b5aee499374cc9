import type { Binding, Verdict } from '../../policy/consent.ts'
import type { TimelineEntry, WriteReport } from '../types.ts'
import type { History } from '../workers/isolate-handle.ts'
import { encodeRecords, type JournalRecord, type RecordOf } from './records.ts'

/** Another gateway has taken over this run, so this one must stop working on it. */
export class Superseded extends Error {}

export interface StoredLog {
  /** Appends an entry only if the log has exactly `length` entries. */
  append(length: number, entry: Uint8Array): Promise<boolean>
  /** Retries a failed `append`, which may have arrived anyway. Returns true if the log now ends with `entry`. */
  retryAppend(length: number, entry: Uint8Array): Promise<boolean>
}

const EVENT_OVERHEAD = 400
const MAX_WARNINGS = 5

function measureEvent({ outcome, nextPage }: RecordOf<'event'>): number {
  if (outcome.kind === 'error') return EVENT_OVERHEAD
  const cursorBytes = nextPage ? JSON.stringify(nextPage).length : 0
  return EVENT_OVERHEAD + cursorBytes + (outcome.kind === 'response' ? outcome.body.length : outcome.json.length)
}

/**
 * Records, in order, every event that entered a run's isolate and every request that the run made. It stays in memory
 * until `save`. Beyond `maxBytes` the events are dropped, but writes are still recorded.
 */
export class Journal implements History {
  readonly start: RecordOf<'start'>
  events: RecordOf<'event'>[] = []
  readonly timeline: TimelineEntry[] = []
  readonly warnings: string[] = []
  readonly pauses: { bindings: Binding[]; until: number; verdict?: Verdict }[] = []
  hasAllEvents = true
  /** The run's elapsed time at the last record, in milliseconds, not counting pauses. */
  elapsed = 0
  fetchedBytes = 0
  /** True once a save has been attempted, after which another gateway could replay the run. */
  mayBeStored = false

  readonly #log: StoredLog
  readonly #maxBytes: number
  readonly #writes = new Map<number, WriteReport>()
  readonly #topics = new Set<string | undefined>()
  #turns: string[] = []
  #bytes = 0
  #unsaved: JournalRecord[] = []
  /** The entry that is being saved, or that the store never confirmed. */
  #unconfirmed: Uint8Array | undefined
  #entries = 0
  #saving: Promise<void> = Promise.resolve()

  constructor(start: RecordOf<'start'>, log: StoredLog, maxBytes: number) {
    this.start = start
    this.#log = log
    this.#maxBytes = maxBytes
    this.#unsaved.push(start)
  }

  /** Rebuilds a journal from the entries of its stored log. Returns undefined if there are none. */
  static restore(entries: JournalRecord[][], log: StoredLog, maxBytes: number): Journal | undefined {
    const [start, ...rest] = entries.flat()
    if (start?.type !== 'start') return undefined
    const journal = new Journal(start, log, maxBytes)
    for (const record of rest) journal.#apply(record)
    journal.#unsaved = []
    journal.#entries = entries.length
    journal.mayBeStored = true
    return journal
  }

  get saved(): boolean {
    return this.#entries > 0
  }

  get writes(): WriteReport[] {
    return [...this.#writes.values()]
  }

  /** The number of requests that reached the API, or may have. */
  get calls(): number {
    const sent = this.timeline.filter(({ status, write }) => !write && status !== 'refused' && status !== 'dry-run')
    return sent.length + this.writes.filter(({ status }) => status !== 'dry-run').length
  }

  getWrite(call: number): WriteReport | undefined {
    return this.#writes.get(call)
  }

  add(record: JournalRecord): void {
    if (!this.hasAllEvents && (record.type === 'event' || record.type === 'turn')) return
    this.#apply(record)
    this.#unsaved.push(record)
    if (this.hasAllEvents && this.#bytes > this.#maxBytes) {
      this.#unsaved = this.#unsaved.filter(({ type }) => type !== 'event' && type !== 'turn')
      this.add({ type: 'dropped' })
    }
  }

  /**
   * Records a reason to doubt the result, unless it is known already. Once the hint is long, only the first warning of
   * each topic is added, so that many of one kind cannot hide another kind.
   */
  warn(text: string, topic?: string): void {
    const hasRoom = this.warnings.length < MAX_WARNINGS || !this.#topics.has(topic)
    if (hasRoom && !this.warnings.includes(text)) this.add({ type: 'warning', text, topic })
  }

  /** Records that a write was never sent after all. */
  retractWrite(call: number): void {
    this.add({ type: 'write', call })
  }

  confirmTurn(position: number, digest: string): boolean {
    if (position < this.#turns.length) return this.#turns[position] === digest
    this.add({ type: 'turn', digest })
    return true
  }

  /** Resolves once every record added so far is durable. Saves that wait together are written as one entry. */
  save(): Promise<void> {
    this.mayBeStored = true
    const saving = this.#saving.then(() => this.#saveUnsaved())
    this.#saving = saving.catch(() => {})
    return saving
  }

  /** Appends an entry even if nothing is new, which proves that this gateway still owns the run. */
  saveEnd(): Promise<void> {
    // Reads can be repeated, so they need not take up space in a store that may be nearly full.
    if (this.#entries > 0 && !this.#unsaved.some(({ type }) => type === 'write')) this.#unsaved = []
    if (this.#unsaved.at(-1)?.type !== 'end') this.add({ type: 'end' })
    return this.save()
  }

  /** Removes the stored log once no save is in flight. If that fails, the log expires by itself. */
  async discard(remove: () => Promise<void>): Promise<void> {
    this.#unsaved = []
    await this.#saving
    if (this.saved) await remove().catch(() => {})
  }

  async #saveUnsaved(): Promise<void> {
    if (this.#unconfirmed) this.#confirm(await this.#log.retryAppend(this.#entries, this.#unconfirmed))
    if (this.#unsaved.length === 0) return
    this.#unconfirmed = encodeRecords(this.#unsaved.splice(0))
    this.#confirm(await this.#log.append(this.#entries, this.#unconfirmed))
  }

  #confirm(appended: boolean): void {
    if (!appended) throw new Superseded()
    this.#unconfirmed = undefined
    this.#entries++
  }

  #apply(record: JournalRecord): void {
    switch (record.type) {
      case 'event':
        this.events.push(record)
        this.elapsed = record.elapsed
        this.#bytes += measureEvent(record)
        break
      case 'turn':
        this.#turns.push(record.digest)
        break
      case 'request':
        this.timeline.push(record.entry)
        this.fetchedBytes += record.bytes
        break
      case 'write':
        if (record.report) this.#writes.set(record.call, record.report)
        else this.#writes.delete(record.call)
        break
      case 'warning':
        this.warnings.push(record.text)
        this.#topics.add(record.topic)
        break
      case 'pause':
        // A pause that was never decided is replaced by the new one.
        if (!this.pauses.at(-1)?.verdict) this.pauses.pop()
        this.pauses.push({ bindings: record.bindings, until: record.until })
        this.elapsed = record.elapsed
        break
      case 'verdict':
        Object.assign(this.pauses.at(-1) ?? {}, { verdict: record.verdict })
        break
      case 'dropped':
        this.hasAllEvents = false
        this.events = []
        this.#turns = []
        break
    }
  }
}
