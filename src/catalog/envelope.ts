/** An envelope is the object that an API wraps around a list. These names tell the items from the rest of it. */

/** Drops case, punctuation and vendor prefixes: `@odata.nextLink` becomes `nextlink`. */
export const normalizeName = (name: string): string => name.toLowerCase().replace(/^@?odata\.|^hydra:|[^a-z\d]/g, '')

const ITEMS =
  /^(items|data|values?|results?|records|entries|rows|hits|edges|nodes|elements|content|list|objects|resources|matches)$/
const METADATA =
  /^(errors?|warnings?|links?|included|includes|facets|aggregations|schemas|sort|filters?|columns|fields|unreachable|meta(data)?|responsemetadata|defaultreminders)$/
const SOMETIMES_ITEMS = /^(links|fields|columns|filters)$/

export const isUsualItemsName = (name: string): boolean => ITEMS.test(normalizeName(name))

export const isMetadataName = (name: string): boolean => METADATA.test(normalizeName(name))

/** An array with one of these names is usually metadata, but holds the items if the response has no other array. */
export const isItemsNameWhenAlone = (name: string): boolean => SOMETIMES_ITEMS.test(normalizeName(name))
