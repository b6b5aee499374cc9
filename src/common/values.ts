export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array)
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

/** Shortens `text` to at most `length` characters, ending in an ellipsis if it was cut. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`
}

/** Clamps a delay for `setTimeout`, which warns about a negative one and fires an overlong one at once. */
export const timerDelay = (ms: number): number => Math.min(Math.max(ms, 0), 2 ** 31 - 1)
