import type * as Yaml from 'js-yaml'

/** For each object or array, the text of those of its numbers that print differently, such as `1.0` and `007`. */
export type Numerals = Map<object, Map<string, string>>

/** A number on its way from the parser to the object or array that will hold it. */
class Numeral {
  readonly value: number
  readonly text: string

  constructor(value: number, text: string) {
    this.value = value
    this.text = text
  }
}

/** Builds YAML tags that parse as the core schema does, and record in `numerals` how numbers were written. */
export function createNumeralTags(yaml: typeof Yaml, numerals: Numerals): Yaml.TagDefinition[] {
  const { intCoreTag, floatCoreTag, mapTag, seqTag } = yaml

  function unwrap(holder: object, key: string, value: unknown): unknown {
    if (!(value instanceof Numeral)) {
      numerals.get(holder)?.delete(key)
      return value
    }
    numerals.set(holder, (numerals.get(holder) ?? new Map()).set(key, value.text))
    return value.value
  }
  const readKey = (key: unknown): unknown => (key instanceof Numeral ? key.text : key)

  const scalars = [intCoreTag, floatCoreTag].map(
    (tag): Yaml.TagDefinition => ({
      ...tag,
      resolve(text, isExplicit, tagName) {
        const value = tag.resolve(text, isExplicit, tagName)
        return typeof value === 'number' && String(value) !== text ? new Numeral(value, text) : value
      },
    }),
  )
  const sequence: typeof seqTag = {
    ...seqTag,
    addItem: (list, item, at) => seqTag.addItem(list, unwrap(list, String(at), item), at),
  }
  const mapping: typeof mapTag = {
    ...mapTag,
    addPair(map, written, value) {
      const key = readKey(written)
      return mapTag.addPair(map, key, unwrap(map, typeof key === 'object' ? '' : String(key), value))
    },
    has: (map, key) => mapTag.has(map, readKey(key)),
    // A merge key copies values through `get`.
    get(map, key) {
      const value = mapTag.get(map, key)
      const text = numerals.get(map)?.get(String(key))
      return text !== undefined && typeof value === 'number' ? new Numeral(value, text) : value
    },
  }
  return [...scalars, sequence, mapping]
}

/** A document that is only a number has nothing to hold it. */
export const unwrapDocument = (document: unknown): unknown => (document instanceof Numeral ? document.value : document)
