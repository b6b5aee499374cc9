import { flagOf, type Node } from './loose.ts'
import type { Reading } from './reading.ts'

const MARK = /^(allowReserved|x-.*(multi-?segment|skip-?url-?encod|allow-?reserved|greedy|catch-?all|wildcard).*)$/i

/** Whether the declaration of a path parameter shows that its value may hold `/`. */
export function spansSegments(source: Node, { references }: Reading): boolean {
  const schema = references.follow(source.schema) ?? source
  return [source, schema].some((node) => Object.keys(node).some((key) => MARK.test(key) && flagOf(node[key])))
}
