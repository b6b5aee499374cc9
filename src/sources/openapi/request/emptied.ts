import { clip } from '../../../common/values.ts'
import { invalid } from '../../arguments/errors.ts'
import { isNested } from './styles.ts'

/** Nearer the top, as in `filter: { status }`, an object holds optional fields and may well be empty. */
const FIRST_CHECKED_LEVEL = 2

/**
 * Refuses a value that loses all the members of a nested object or list, because `{ author: { _eq: undefined } }`
 * would match every row. `level` is 0 for a body and 1 for a parameter. `dropsNull` says that null is left out too.
 */
export function refuseEmptied(label: string, value: unknown, level: number, dropsNull = false): void {
  if (!isNested(value)) return
  const isList = Array.isArray(value)
  const entries = Object.entries(value as object)
  const toLabel = (key: string): string => (isList ? `${label}[${key}]` : `${label}.${key}`)
  // Null is never left out of a list, or of anything inside one.
  const losesNull = dropsNull && !isList
  const [first] = entries
  const isDropped = ([, item]: [string, unknown]): boolean => item === undefined || (losesNull && item === null)
  if (first && level >= FIRST_CHECKED_LEVEL && entries.every(isDropped)) {
    throw invalid(
      `${clip(toLabel(first[0]), 200)} is ${first[1]}, which would leave ${clip(label, 200)} empty. An empty condition matches everything.`,
      `Check where the value came from. If it is optional, leave out ${clip(label, 200)} as a whole.`,
    )
  }
  for (const [key, item] of entries) if (isNested(item)) refuseEmptied(toLabel(key), item, level + 1, losesNull)
}
