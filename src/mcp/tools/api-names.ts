import type { Config } from '../../config/schema.ts'

/** A limit in bytes also bounds the tokens, whatever characters the names use. */
const MAX_LIST_BYTES = 64

/** Lists only the first few APIs, so that tool descriptions do not grow with their number. */
export function apiNames({ apis }: Config): string {
  const all = Object.keys(apis)
  const shown: string[] = []
  for (const name of all) {
    if (Buffer.byteLength([...shown, name].join(', ')) > MAX_LIST_BYTES) break
    shown.push(name)
  }
  const more = all.length - shown.length
  if (more === 0) return shown.join(', ')
  return shown.length > 0 ? `${shown.join(', ')} and ${more} more` : `${more} in all`
}
