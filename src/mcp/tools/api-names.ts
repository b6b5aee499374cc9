import type { Config } from '../../config/schema.ts'

/** Bytes, which bound the tokens whatever the names are. */
const LIST_BYTES = 64

/** The first few APIs, so that the descriptions do not grow with their number. */
export function apiNames({ apis }: Config): string {
  const all = Object.keys(apis)
  const shown: string[] = []
  for (const name of all) {
    if (Buffer.byteLength([...shown, name].join(', ')) > LIST_BYTES) break
    shown.push(name)
  }
  const more = all.length - shown.length
  if (more === 0) return shown.join(', ')
  return shown.length > 0 ? `${shown.join(', ')} and ${more} more` : `${more} in all`
}
