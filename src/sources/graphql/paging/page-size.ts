import type { SourceResponse } from '../../types.ts'
import { findJson } from '../response.ts'

/** The page size that the gateway asks for if the script names none. */
export const PAGE_SIZE = 100
const SMALLEST_GUESS = 10
const NAMES_SIZE = /\bfirst\b|page ?size|per page|pagination|\blimit\b|complex|\bcost|too (many|large|big)/i

/** Returns a smaller size to try if a failure may be due to `size`: one that the errors name, or else a guess. */
export function chooseSmallerSize(size: number, response: SourceResponse): number | undefined {
  const errors = findJson(response, 'errors')?.toString('utf8', 0, 2000) ?? ''
  const messages = [...errors.matchAll(/"message"\s*:\s*"((?:[^"\\]|\\.)*)"/g)].map(([, message]) => message).join(' ')
  if (!NAMES_SIZE.test(messages) || /rate.?limit/i.test(messages)) return undefined
  const named = (messages.match(/\b\d+\b/g) ?? []).map(Number).filter((number) => number > 1 && number < size)
  if (named.length > 0) return Math.max(...named)
  return size > SMALLEST_GUESS ? Math.max(Math.floor(size / 4), SMALLEST_GUESS) : undefined
}
