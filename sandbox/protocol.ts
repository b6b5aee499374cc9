/**
 * The messages between the gateway, a worker and an isolate. A script is a deterministic machine: it is started, or
 * given one event, and answers with one turn.
 */

import type { SourceKind } from '../src/common/source-kinds.ts'

/** Everything that a script's first turn depends on. */
export interface ScriptStart {
  code: string
  seed: number[]
  now: number
  apis: string[]
  /** The kind of each API that is not described by OpenAPI. */
  kinds?: Record<string, SourceKind>
  recipes: string[]
}

export interface ScriptLimits {
  cpuSeconds: number
  memoryMb: number
  /** The maximum size of one request or of the result. */
  valueBytes: number
}

export interface ScriptFailure {
  code: string
  message: string
  hint?: string
  /** The stack, in which the script is the file `script`. */
  stack?: string
  line?: number
}

export interface ResponseOutcome<Body = Uint8Array> {
  kind: 'response'
  /** Absent if the body did not come from an API, and in journals before format 3. */
  api?: string
  /** The method and path, for messages. */
  request: string
  op?: string
  status: number
  headers: Record<string, string>
  bodyKind: 'json' | 'text' | 'bytes' | 'empty'
  body: Body
  /** The body is a JSON array, and its items at these indexes are bytes in base64. */
  base64Items?: number[]
  /** The source's decision. Absent only in journals of format 1, where the sandbox decided. */
  failed?: boolean
  failedInBody?: boolean
  /** Replaces the usual words of a failure's error. */
  explanation?: { summary?: string; hint?: string }
  /** This stands in for the answer to a write, in the copy of a run that looks ahead. */
  simulated?: boolean
  page?: {
    /** The path to the page's array. Absent if the page adds no items. */
    items?: string[]
    /** The indexes of items that an earlier page already had. */
    omit?: number[]
    more: boolean
  }
}

export type Outcome<Body = Uint8Array> =
  ResponseOutcome<Body> | { kind: 'value'; json: string } | { kind: 'error'; failure: ScriptFailure }

/** Tells the script the outcome of one call. */
export interface ScriptEvent<Body = Uint8Array> {
  call: number
  now: number
  outcome: Outcome<Body>
}

export type FileCall = { kind: 'file' } & (
  | { action: 'list' }
  | { action: 'text' | 'read' | 'open'; name: string }
  | { action: 'write'; name: string; data: string | Uint8Array; overwrite: boolean }
)

export type HostCall =
  | FileCall
  | { kind: 'request'; api: string; method: string; path: string; options: Record<string, unknown> }
  | { kind: 'firstPage'; api: string; path: string; options: Record<string, unknown> }
  | { kind: 'nextPage'; api: string; after: number }
  | { kind: 'timer'; ms: number }
  | { kind: 'ask'; message: string; choices?: string[] }
  | { kind: 'search'; query: string; options: Record<string, unknown> }
  | { kind: 'describe'; op: string }
  | { kind: 'operations'; api?: string }
  | { kind: 'result'; id: string }
  | { kind: 'recipe'; name: string; input: unknown }

/** In a call's JSON, a string that starts with NUL encodes a value that JSON lacks. The next character is its type. */
export type Marker = `\0${'u' | 'n' | 'b' | 'f' | 's'}`

export interface EncodedCall {
  id: number
  /** A `HostCall` as JSON, with `Marker`s: undefined, a BigInt, an index into `blobs`, a file, an escaped string. */
  json: string
  blobs: Uint8Array[]
}

/** Facts that help the gateway explain a script's mistake, such as reading a field that does not exist. */
export interface Clues {
  /** The shape of the last response, without its values. */
  lastResponse?: { request: string; shape: string }
  /** Calls that nothing awaits, or that the script did not wait for. */
  unawaited: number
}

/** What the script did between one event and the next wait. */
export interface RuntimeTurn {
  calls: EncodedCall[]
  cancelledTimers: number[]
  /** The JSON of each display. */
  displays: string[]
  /** `blank` is set if the result holds NaN, only `undefined`, or `undefined` while a call is not awaited. */
  returned?: { json: string; blank: boolean; isBytes?: boolean }
  threw?: ScriptFailure
  /** A promise that was rejected with no handler yet. */
  rejected?: ScriptFailure
  clues?: Clues
  /** The script has read a response header in which a credential was masked. */
  readMasked?: boolean
  /** The script has read a field of a simulated answer. */
  readSimulated?: boolean
}

export interface Turn extends RuntimeTurn {
  logs: string[]
}

export type ToWorker =
  | { type: 'warm'; memoryMb: number }
  | { type: 'start'; run: number; script: ScriptStart; limits: ScriptLimits }
  | { type: 'event'; run: number; event: ScriptEvent }
  | { type: 'stop'; run: number }

export type FromWorker =
  | { type: 'turn'; run: number; turn: Turn; heapBytes: number }
  /** The script's current turn has computed for a while, and still goes on. */
  | { type: 'long'; run: number }
  /** `scripts` counts all that the worker has had since the last such message. */
  | { type: 'alive'; rss: number; scripts: number }
  /** An isolate cannot be stopped, so the process must be killed. */
  | { type: 'stuck' }

/** What the runtime offers the worker. */
export interface Runtime {
  start(main: () => Promise<unknown>, script: Omit<ScriptStart, 'code'>, valueBytes: number): void
  deliver(event: ScriptEvent<string | Uint8Array>): void
  /** Called once the microtasks have run, with any rejection that they left unhandled. */
  takeTurn(rejected?: ScriptFailure): RuntimeTurn
}

export type UrlParts = Record<
  | 'href'
  | 'origin'
  | 'protocol'
  | 'username'
  | 'password'
  | 'host'
  | 'hostname'
  | 'port'
  | 'pathname'
  | 'search'
  | 'hash',
  string
>

/** What the worker offers the runtime: `log`, and pure functions that a bare isolate lacks. */
export interface Natives {
  log(line: string): void
  parseUrl(url: string, base: string | undefined): UrlParts | undefined
  changeUrl(href: string, part: string, value: string): UrlParts
  parseQuery(query: string): [string, string][]
  encodeText(text: string): Uint8Array
  decodeText(bytes: Uint8Array, encoding: string, fatal: boolean): string
  encodeBase64(bytes: Uint8Array): string
  atob(text: string): string
  btoa(text: string): string
}
