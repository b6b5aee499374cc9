import { toJson } from './json.ts'
import { native } from './natives.ts'

const MOST_LINES = 1000
const MOST_CHARACTERS = 200_000
const LONGEST_LINE = 20_000

let lines = 0
let characters = 0
export let droppedLogs = 0

function format(value: unknown): string {
  if (value instanceof Promise) return '[Promise: await it first]'
  if (typeof value !== 'object' || value === null || value instanceof Error) return String(value)
  try {
    return toJson(value)
  } catch {
    return '[circular]'
  }
}

/** Each line leaves the isolate at once, so that it survives the script's being stopped. */
export function log(...values: unknown[]): void {
  if (lines >= MOST_LINES || characters >= MOST_CHARACTERS) {
    droppedLogs++
    return
  }
  const whole = values.map(format).join(' ')
  const line = whole.length > LONGEST_LINE ? `${whole.slice(0, LONGEST_LINE)}…` : whole
  lines++
  characters += line.length
  native('log', line)
}

export function createConsole(): Record<string, unknown> {
  // The isolate's own console has every method, and prints nothing.
  return { ...console, log, info: log, warn: log, error: log, debug: log, table: log, dir: log, trace: log }
}
