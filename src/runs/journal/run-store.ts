import { z } from 'zod'
import type { Limits } from '../../config/schema.ts'
import type { Verdict } from '../../policy/consent.ts'
import type { Lease, Store } from '../../store/types.ts'
import { fileDisplay } from '../answer/displays.ts'
import { newId } from '../random.ts'
import type { FileDisplay, Pause, RunOutcome } from '../types.ts'
import { parseStored, toStored } from './format.ts'
import { Journal } from './journal.ts'
import { getKeptQuotas } from './kept-limits.ts'
import type { StoredLog } from './log-writer.ts'
import { COMPRESS_FROM_BYTES, pack, unpack } from './packing.ts'
import { type RecordOf, verdict } from './records.ts'
import { runOutcome } from './stored-outcome.ts'

/** A pause's handle is its run's id and its number, such as `r123-2`. */
export const toHandle = (id: string, pauseNumber: number): string => `${id}-${pauseNumber}`
export const toRunId = (handle: string): string => handle.replace(/-\d+$/, '')

/** One user's runs in the store. Every key includes the user's name, so other users' runs cannot be reached. */
export class RunStore {
  readonly #store: Store
  readonly #user: string
  readonly #limits: Limits

  constructor(store: Store, user: string, limits: Limits) {
    this.#store = store
    this.#user = encodeURIComponent(user)
    this.#limits = limits
  }

  newJournal(id: string, start: RecordOf<'start'>): Journal {
    return Journal.create(start, this.#openLog(id), this.#limits)
  }

  readJournal(id: string): Promise<Journal | undefined> {
    return Journal.restore(this.#openLog(id), this.#limits)
  }

  lease(id: string): Promise<Lease | undefined> {
    return this.#store.lease(this.#key('lease', id))
  }

  read(kind: 'ended' | 'paused', id: string): Promise<RunOutcome | undefined> {
    return this.#read(this.#key(kind, id), runOutcome)
  }

  write(kind: 'ended' | 'paused', id: string, value: RunOutcome, seconds = this.#limits.keepSeconds): Promise<void> {
    return this.#store.set(this.#key(kind, id), toStored(value), seconds)
  }

  /** Whether the store may have lost records since this pause began, such as those of its approval and its writes. */
  async isFromEarlierEpoch({ epoch }: Pause): Promise<boolean> {
    return epoch !== undefined && epoch !== (await this.#store.readEpoch())
  }

  async unpause(id: string): Promise<void> {
    await this.#store.delete(this.#key('paused', id))
  }

  async listPaused(): Promise<string[]> {
    const prefix = this.#key('paused', '')
    return (await this.#store.keys(prefix)).map((key) => decodeURIComponent(key.slice(prefix.length)))
  }

  readVerdict(handle: string): Promise<Verdict | undefined> {
    return this.#read(this.#key('verdict', handle), verdict)
  }

  /** Returns false if the pause already has a verdict, since only the first counts. */
  createVerdict(handle: string, value: Verdict): Promise<boolean> {
    return this.#store.create(this.#key('verdict', handle), toStored(value), this.#limits.keepSeconds)
  }

  /** `spared` has the ids that the same answer offers, which must not give way to this one. */
  keepResult(json: string, spared: string[], id = newId('k')): Promise<string> {
    return this.#keep('result', id, json, spared)
  }

  readResult(id: string): Promise<string | undefined> {
    return this.#read(this.#key('result', id), z.string())
  }

  keepFile(file: FileDisplay, spared: string[]): Promise<string> {
    return this.#keep('file', newId('f'), file, spared)
  }

  readFile(id: string): Promise<FileDisplay | undefined> {
    return this.#read(this.#key('file', id), fileDisplay)
  }

  async #keep(kind: 'result' | 'file', id: string, data: unknown, spared: string[]): Promise<string> {
    const json = toStored(data)
    await this.#store.keep(this.#key(kind, id), json.length < COMPRESS_FROM_BYTES ? json : await pack(json), {
      ...getKeptQuotas(this.#limits),
      seconds: this.#limits.keepSeconds,
      spared: spared.flatMap((other) => [this.#key('result', other), this.#key('file', other)]),
    })
    return id
  }

  #openLog(id: string): StoredLog {
    const { keepSeconds, runSeconds } = this.#limits
    const key = this.#key('journal', id)
    const append: StoredLog['append'] = (length, entry) =>
      this.#store.append(key, length, entry, keepSeconds + runSeconds)
    return {
      append,
      readEpoch: () => this.#store.readEpoch(),
      read: () => this.#store.readLog(key),
      remove: async () => void (await this.#store.delete(key)),
      retryAppend: async (length, entry) => {
        await append(length, entry)
        const [last, ...later] = (await this.#store.readLog(key)).slice(length)
        if (!last || later.length > 0 || Buffer.compare(last, entry) !== 0) return false
        // Appending a first entry also succeeds after another gateway has finished the run and removed its log.
        return length > 0 || !(await this.read('ended', id))
      },
    }
  }

  #key(kind: string, id: string): string {
    return `runs/${kind}/${this.#user}/${encodeURIComponent(id.slice(0, 100).replace(/\p{Surrogate}/gu, ''))}`
  }

  async #read<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const bytes = await this.#store.get(key)
    if (!bytes) return undefined
    // A packed value starts with a short length, and so with a zero.
    const text = bytes[0] === 0 ? (await unpack(bytes)).text : new TextDecoder().decode(bytes)
    return parseStored(schema, JSON.parse(text))
  }
}
