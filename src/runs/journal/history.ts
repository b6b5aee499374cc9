import { estimateJsonBytes } from '../../common/json-size.ts'
import type { RecordOf } from './records.ts'

export type EventRecord = RecordOf<'event'>

const EVENT_OVERHEAD = 400

function measureEvent({ outcome, nextPage }: EventRecord): number {
  if (outcome.kind === 'error') return EVENT_OVERHEAD
  const cursorBytes = nextPage ? estimateJsonBytes(nextPage) : 0
  return EVENT_OVERHEAD + cursorBytes + (outcome.kind === 'response' ? outcome.body.length : outcome.json.length)
}

/** What a replay needs: the events in order, and a digest of each turn. The older events may be only in the store. */
export class History {
  /** The newest events, which are in memory. */
  recent: EventRecord[] = []
  recentBytes = 0
  /** The number of events before `recent`. */
  spilled = 0
  turns: string[] = []
  readonly #readSpilled: () => AsyncIterable<EventRecord>

  /** `readSpilled` gives the events from the first on. */
  constructor(readSpilled: () => AsyncIterable<EventRecord>) {
    this.#readSpilled = readSpilled
  }

  get length(): number {
    return this.spilled + this.recent.length
  }

  add(event: EventRecord): void {
    this.recent.push(event)
    this.recentBytes += measureEvent(event)
  }

  /** Frees the memory of the first `count` events, which the store must have by now. */
  releaseUpTo(count: number): void {
    for (const event of this.recent.splice(0, count - this.spilled)) {
      this.recentBytes -= measureEvent(event)
      this.spilled++
    }
  }

  clear(): void {
    Object.assign(this, { recent: [], recentBytes: 0, spilled: 0, turns: [] })
  }

  /** Returns a history that starts with these events, and can go on without changing them. */
  fork(): History {
    const fork = new History(() => this.readEvents())
    fork.spilled = this.length
    fork.turns = [...this.turns]
    return fork
  }

  async *readEvents(): AsyncGenerator<EventRecord> {
    const recent = [...this.recent]
    let left = this.spilled
    if (left > 0) {
      for await (const event of this.#readSpilled()) {
        yield event
        if (--left === 0) break
      }
    }
    // If the stored log has expired, the later events are of no use either.
    if (left === 0) yield* recent
  }
}
