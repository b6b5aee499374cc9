import { asList, asNode, type Node } from '../../../catalog/coerce.ts'
import { getChild, parsePointer } from '../../../catalog/json-pointer.ts'
import { isRecord } from '../../../common/values.ts'
import type { Numerals } from '../../../common/yaml-numerals.ts'
import { visitNodes } from './references.ts'

const VALUE_KEYS = ['enum', 'const', 'default', 'example', 'examples', 'x-example']
const MAX_HOPS = 8

/** YAML reads an unquoted `1.0` or `007` as a number. Where the spec means text, this puts back what was written. */
export function restoreNumerals(document: unknown, numerals: Numerals): void {
  if (numerals.size === 0) return

  function restore(node: Node, key: string): void {
    const value = node[key]
    const texts = numerals.get(Array.isArray(value) ? value : node)
    // The list is copied, because an alias may share it with a numeric schema.
    if (Array.isArray(value) && texts) node[key] = value.map((item, at) => texts.get(String(at)) ?? item)
    else if (texts?.has(key)) node[key] = texts.get(key)
  }

  /** Whether a schema or parameter takes strings, or lists of them, and no numbers. */
  function takesText({ type, items, schema, $ref, allOf }: Node, hops = 0): boolean {
    const types = asList(type)
    if (types.includes('string')) return !types.includes('number') && !types.includes('integer')
    if (hops === MAX_HOPS) return false
    const isLocal = typeof $ref === 'string' && $ref.startsWith('#')
    const target = isLocal ? parsePointer($ref.slice(1)).reduce(getChild, document) : undefined
    const described = items ?? schema ?? target ?? asList(allOf)[0]
    return isRecord(described) && takesText(described, hops + 1)
  }

  visitNodes(document, (node) => {
    if (VALUE_KEYS.some((key) => key in node) && takesText(node)) for (const key of VALUE_KEYS) restore(node, key)
    // The variables of a server have no type, and are always text.
    const variables = typeof node.url === 'string' ? Object.values(asNode(node.variables)) : []
    for (const variable of variables.filter(isRecord)) for (const key of VALUE_KEYS) restore(variable, key)
  })
  restore(asNode(asNode(document).info), 'version')
}
