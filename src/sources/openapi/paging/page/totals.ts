import { getLastName } from '../names.ts'
import type { Field } from './scan-json.ts'

/** Splits `totalEvents`, `rowCount` or `nbHits` into its affix and the noun that it counts. */
const COUNT_NAME = /^(?:(?:total|number(?:of)?|num|nb)+(.*?)(?:count|number|num)?|(.*?)(?:total|count)+)$/
const ANY_ITEM =
  /^(|all|full|item|result|record|size|entry|element|hit|row|object|doc|document|found|data|resource|available)$/
const FILTERED = /^(records?)?filter(ed)?|^match|^display/
const NOT_ITEMS =
  /page|byte|token|error|fail|warning|retry|unread|request|amount|price|cost|time|second|^ms?$|estimate|approx/

export interface Totals {
  /** The numbers that the response gives as the length of the list. One may be the length of this page only. */
  totals: number[]
  /** A count of something with another name than the items, which may or may not be the list. */
  otherCount?: Field
}

export const toSingular = (noun: string): string =>
  noun.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh|us)es$|(?<!s|u)s$/, '')

/** Returns what a field of this name counts, which is '' for a plain `total`, or undefined if it is no count. */
function findCountedNoun(name: string): string | undefined {
  // A bare `number` is the page's.
  if (/^num(ber)?$/.test(name)) return undefined
  const [, afterPrefix, beforeSuffix] = COUNT_NAME.exec(name) ?? []
  return afterPrefix ?? beforeSuffix ?? (name === 'recordsfiltered' ? name : undefined)
}

/** Elasticsearch gives `total: { value, relation }`, where `gte` means that there are more than `value`. */
function readNestedTotal(fields: Field[]): number[] {
  const find = (name: string): Field['value'] | undefined =>
    fields.find(({ path }) => path.at(-2) === 'total' && path.at(-1) === name)?.value
  const value = find('value')
  return typeof value === 'number' ? [value + (find('relation') === 'gte' ? 1 : 0)] : []
}

/** `nouns` are the singular names of the items, from the array's key and the request's path. */
export function readTotals(fields: Field[], nouns: readonly string[]): Totals {
  const counts = fields.flatMap((field) => {
    const noun = findCountedNoun(getLastName(field))
    if (noun === undefined || !/^\d+$/.test(String(field.value))) return []
    return [{ field, noun: toSingular(noun), value: Number(field.value) }]
  })
  // Beside the number of items that match a filter, a plain total counts the whole table.
  const filtered = counts.filter(({ noun }) => FILTERED.test(noun))
  const own = filtered.length > 0 ? filtered : counts.filter(({ noun }) => ANY_ITEM.test(noun) || nouns.includes(noun))
  // A bare `count` above the total is the size of a page, and beside prices, a total or a count of items is a cart's.
  const named = own.filter(({ field }) => getLastName(field) !== 'count').map(({ value }) => value)
  const hasPrices = fields.some((field) => /^(currency(code)?|subtotal|tax|totalprice)$/.test(getLastName(field)))
  const credible = own.filter(
    ({ field, value }) =>
      (named.length === 0 || value <= Math.max(...named)) &&
      !(hasPrices && /^(total|itemcount)$/.test(getLastName(field))),
  )
  const totals = [...credible.map(({ value }) => value), ...readNestedTotal(fields)]
  return { totals, otherCount: totals.length > 0 ? undefined : counts.find(({ noun }) => !NOT_ITEMS.test(noun))?.field }
}
