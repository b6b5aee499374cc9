import { toJson } from './json.ts'
import { native } from './natives.ts'

const MOST_LINES = 1000
const MOST_CHARACTERS = 200_000
const LONGEST_LINE = 20_000
const LAST_LINES = 10

let lines = 0
let characters = 0
/** Past the limits, only the latest lines are kept, because totals and error details usually come last. */
let latest: string[] | undefined

function format(value: unknown): string {
  if (value instanceof Promise) return '[Promise: await it first]'
  if (typeof value !== 'object' || value === null || value instanceof Error) return String(value)
  try {
    return toJson(value)
  } catch {
    return '[circular]'
  }
}

/** Each line leaves the isolate at once, so that it is not lost if the script is stopped. */
export function log(...values: unknown[]): void {
  const whole = values.map(format).join(' ')
  const line = whole.length > LONGEST_LINE ? `${whole.slice(0, LONGEST_LINE)}…` : whole
  lines++
  characters += line.length
  if (lines <= MOST_LINES && characters <= MOST_CHARACTERS) native('log', line)
  else if (latest) latest = [...latest.slice(1 - LAST_LINES), line]
  else {
    native('log', '… the limit on logs was reached, and only the last lines follow')
    latest = [line]
  }
}

export function flushLogs(): void {
  for (const line of latest?.splice(0) ?? []) native('log', line)
}

export function createConsole(): Record<string, unknown> {
  // The isolate's own console has every method, and prints nothing.
  return { ...console, log, info: log, warn: log, error: log, debug: log, table: log, dir: log, trace: log }
}
