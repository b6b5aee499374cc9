import { KeyholeError } from '../../common/errors.ts'
import type { Limits } from '../../config/schema.ts'
import type { DecidedPause } from '../../policy/consent.ts'
import type { TimelineEntry, WriteReport } from '../types.ts'
import { decodeEntry } from './entries.ts'
import { type EventRecord, History } from './history.ts'
import { LogWriter, type StoredLog } from './log-writer.ts'
import type { JournalRecord, RecordOf } from './records.ts'

/** The spilled part of a journal cannot be read now, because the store is down. */
export class UnreadableJournal extends KeyholeError {}

export interface JournalPause extends DecidedPause {
  until: number
  /** The number in the pause's handle. */
  number: number
  /** The store may have lost records since it began, so its approval is void. */
  isFromEarlierEpoch?: boolean
  lookedAhead?: boolean
  /** The calls that went ahead on an approval between this pause and the next. */
  approvedCalls: Set<number>
}

const MB = 2 ** 20
const MAX_WARNINGS = 5
/** Once a journal has spilled, it goes on in pieces of this size, which keeps memory flat. */
const SPILL_BYTES = 4 * MB
/** While the store is down, this much more stays in memory, so that a short outage does not cost a run its journal. */
const OUTAGE_BYTES = 16 * MB

async function* readStoredEvents(log: StoredLog): AsyncGenerator<EventRecord> {
  const entries = await log.read().catch((error: unknown) => {
    throw error instanceof KeyholeError ? new UnreadableJournal(error.code, error.message, error.hint) : error
  })
  for (const entry of entries) {
    for (const record of await decodeEntry(entry)) if (record.type === 'event') yield record
  }
}

/**
 * Records, in order, every event that entered a run's isolate and every request that the run made. It stays in memory
 * until it is saved. Beyond `journalMb` the events spill to the store. If they cannot, they are dropped: writes are
 * then still recorded, but the run cannot be replayed.
 */
export class Journal {
  readonly start: RecordOf<'start'>
  readonly writer: LogWriter
  history: History
  timeline: TimelineEntry[] = []
  readonly warnings: string[] = []
  pauses: JournalPause[] = []
  /** The digest of each call that was sent as part of an approved plan. */
  planned = new Map<number, string>()
  /** The writes that the run was cleared to send, whether or not it has. */
  readonly queued = new Set<number>()
  /** Why the events were dropped, if they were. */
  dropped: 'quota' | 'store' | undefined
  /** The run's times at the last record. See `RunClock`. */
  times = { elapsed: 0, charged: 0 }
  fetchedBytes = 0
  /** The store's epoch when it was last checked. */
  epoch: string | undefined
  /** After the first change, this run's latest records may be missing, so any write may be a repeat. */
  epochChanges = 0

  readonly #log: StoredLog
  readonly #limits: Limits
  readonly #sessions = new Map<string, string>()
  readonly #topics = new Set<string | undefined>()
  #writes = new Map<number, WriteReport>()
  #spilling: Promise<void> | undefined
  #isFork = false

  private constructor(start: RecordOf<'start'>, log: StoredLog, limits: Limits, entries?: Uint8Array[]) {
    this.start = start
    this.#log = log
    this.#limits = limits
    this.writer = new LogWriter(log, () => this.recordEpoch(), entries)
    this.history = new History(() => readStoredEvents(log))
  }

  static create(start: RecordOf<'start'>, log: StoredLog, limits: Limits): Journal {
    const journal = new Journal(start, log, limits)
    journal.writer.add(start)
    return journal
  }

  /** Rebuilds a journal from its stored log. Returns undefined if there is none. */
  static async restore(log: StoredLog, limits: Limits): Promise<Journal | undefined> {
    const entries = await log.read()
    let journal: Journal | undefined
    for (const entry of entries) {
      for (const record of await decodeEntry(entry)) {
        if (journal) journal.#apply(record)
        else if (record.type === 'start') journal = new Journal(record, log, limits, entries)
      }
      if (!journal) return undefined
      if (journal.#shouldSpill()) journal.history.releaseUpTo(journal.history.length)
    }
    return journal
  }

  /** Returns a journal that goes on from here in memory only. It keeps no new events beyond `journalMb`. */
  fork(): Journal {
    const fork = new Journal(this.start, this.#log, this.#limits)
    fork.#isFork = true
    fork.#writes = new Map(this.#writes)
    fork.history = this.history.fork()
    fork.timeline = [...this.timeline]
    fork.pauses = this.pauses.map((pause) => ({ ...pause, approvedCalls: new Set(pause.approvedCalls) }))
    fork.planned = new Map(this.planned)
    fork.times = this.times
    fork.epochChanges = this.epochChanges
    return fork
  }

  get writes(): WriteReport[] {
    return [...this.#writes.values()]
  }

  /** The number of requests that reached the API, or may have. */
  get calls(): number {
    const sent = this.timeline.filter(({ status, write }) => !write && status !== 'refused' && status !== 'dry-run')
    return sent.length + this.writes.filter(({ status }) => status !== 'dry-run').length
  }

  /** Set while the run must wait before it reads more, because the store has not kept up. */
  get pendingSpill(): Promise<void> | undefined {
    return this.history.recentBytes > this.#limits.journalMb * MB + SPILL_BYTES ? this.#spilling : undefined
  }

  getWrite(call: number): WriteReport | undefined {
    return this.#writes.get(call)
  }

  add(record: JournalRecord): void {
    const isForReplay = record.type === 'event' || record.type === 'turn'
    if (isForReplay && (this.dropped || (this.#isFork && this.#isOverLimit()))) return
    this.#apply(record)
    if (this.#isFork) return
    this.writer.add(record)
    if (record.type === 'event' && this.#shouldSpill()) this.#spilling ??= this.#spill()
  }

  /**
   * Records a reason to doubt the result, unless it is known already. Once the hint is long, only the first warning of
   * each topic is added, so that many of one kind cannot hide another kind.
   */
  warn(text: string, topic?: string): void {
    const hasRoom = this.warnings.length < MAX_WARNINGS || !this.#topics.has(topic)
    if (hasRoom && !this.warnings.includes(text)) this.add({ type: 'warning', text, topic })
  }

  /** Records the session that answered a call. Returns true if the run's earlier calls to this API went to another. */
  switchSession(api: string, id: string): boolean {
    const previous = this.#sessions.get(api)
    if (previous !== id) this.add({ type: 'session', api, id })
    return previous !== undefined && previous !== id
  }

  /** Records that a write was never sent after all. */
  retractWrite(call: number): void {
    this.add({ type: 'write', call })
  }

  /** Records the digest of a turn, or checks it against the record. */
  confirmTurn(position: number, digest: string): boolean {
    const { turns } = this.history
    if (position < turns.length) return turns[position] === digest
    this.add({ type: 'turn', digest })
    return true
  }

  /** Records the store's epoch if it has changed. Every save does this first. */
  async recordEpoch(): Promise<void> {
    const epoch = await this.#log.readEpoch()
    if (epoch !== this.epoch) this.add({ type: 'epoch', epoch })
  }

  /** Resolves once it is known whether the events so far could be kept. */
  async finishSpilling(): Promise<void> {
    await this.#spilling
  }

  #isOverLimit(): boolean {
    return this.history.recentBytes > this.#limits.journalMb * MB
  }

  #shouldSpill(): boolean {
    return this.#isOverLimit() || (this.history.spilled > 0 && this.history.recentBytes > SPILL_BYTES)
  }

  async #spill(): Promise<void> {
    try {
      while (this.#shouldSpill()) {
        const { length } = this.history
        await this.writer.save()
        this.history.releaseUpTo(length)
        if (this.writer.storedBytes > this.#limits.storedJournalMb * MB) this.#drop('quota')
      }
    } catch {
      // If the events stay, the next one tries the store again.
      if (this.history.recentBytes > this.#limits.journalMb * MB + OUTAGE_BYTES) this.#drop('store')
    } finally {
      this.#spilling = undefined
    }
  }

  #drop(reason: 'quota' | 'store'): void {
    this.writer.dropEvents()
    this.add({ type: 'dropped', reason })
  }

  /** The lost records may have shown that approved requests were sent, so the person must approve them again. */
  #voidApprovals(): void {
    this.epochChanges++
    this.planned.clear()
    for (const pause of this.pauses) {
      if (pause.verdict?.decision === 'decline') continue
      // Questions and sign-ins have no digest, and their answers stand.
      const bindings = pause.bindings.filter(({ digest }) => !digest)
      Object.assign(pause, { isFromEarlierEpoch: true, bindings, plan: undefined, lookedAhead: false })
    }
  }

  #apply(record: JournalRecord): void {
    const lastPause = this.pauses.at(-1)
    if (record.type === 'event' || record.type === 'pause') {
      this.times = { elapsed: record.elapsed, charged: record.charged ?? record.elapsed }
    }
    switch (record.type) {
      case 'event':
        this.history.add(record)
        break
      case 'turn':
        this.history.turns.push(record.digest)
        break
      case 'request':
        this.timeline.push(record.entry)
        this.fetchedBytes += record.bytes
        break
      case 'queued':
        this.queued.add(record.call)
        break
      case 'approved':
        if (record.digest) this.planned.set(record.call, record.digest)
        lastPause?.approvedCalls.add(record.call)
        break
      case 'write':
        if (record.report) this.#writes.set(record.call, record.report)
        else this.#writes.delete(record.call)
        break
      case 'session':
        this.#sessions.set(record.api, record.id)
        break
      case 'warning':
        this.warnings.push(record.text)
        this.#topics.add(record.topic)
        break
      case 'pause': {
        // A pause that was never decided is replaced by the new one.
        if (!lastPause?.verdict) this.pauses.pop()
        const { bindings, until, lookedAhead, number = this.pauses.length + 1 } = record
        this.pauses.push({ bindings, until, number, lookedAhead, approvedCalls: new Set() })
        break
      }
      case 'verdict':
        Object.assign(lastPause ?? {}, {
          verdict: record.verdict,
          plan: lastPause?.isFromEarlierEpoch ? undefined : record.plan,
        })
        break
      case 'epoch':
        if (this.epoch !== undefined) this.#voidApprovals()
        this.epoch = record.epoch
        break
      case 'dropped':
        this.dropped = record.reason ?? 'quota'
        this.history.clear()
        break
    }
  }
}
