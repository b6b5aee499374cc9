import { KeyholeError } from '../../common/errors.ts'
import { nearest } from '../../common/nearest.ts'
import { clip } from '../../common/values.ts'

const MAX_LISTED = 20

export const invalid = (message: string, hint?: string): KeyholeError =>
  new KeyholeError('invalid_request', message, hint)

export function formatNames(names: readonly string[]): string {
  const shown = names.slice(0, MAX_LISTED).map((name) => clip(name, 60))
  return shown.join(', ') + (names.length > MAX_LISTED ? `, … (${names.length} in all)` : '')
}

export function suggestName(name: string, names: readonly string[]): string {
  const near = nearest(name, names)
  return near ? `Did you mean "${near}"?` : names.length > 0 ? `It takes: ${formatNames(names)}.` : 'It takes none.'
}
