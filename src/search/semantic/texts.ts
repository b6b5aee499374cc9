/** The texts whose vectors stand for operations, recipes and guides. Vectors are cached by text, so a change is safe. */

import { isUsualItemsName } from '../../catalog/envelope.ts'
import type { Catalog, Operation, Schema } from '../../catalog/model.ts'
import type { Guide, GuideSection, Recipe } from '../../knowledge/types.ts'

const SUMMARY_CHARACTERS = 160
const DESCRIPTION_CHARACTERS = 140
const KNOWLEDGE_CHARACTERS = 500
const MAX_FIELDS = 14
/** An object with more fields is a resource that happens to hold a list. */
const MAX_ENVELOPE_FIELDS = 8

/** For example: "Create a refund. orders refunds. Returns money to the customer. Fields: amount, reason". */
export function describeOperation(catalog: Catalog, operation: Operation): string {
  const { summary = '', description = '', template, path, body, response } = operation
  const [bodyFields, responseFields] = [body, response].map((part) => listFields(catalog, part?.content[0]?.schema))
  const fields = (bodyFields?.length ? bodyFields : (responseFields ?? [])).slice(0, MAX_FIELDS).map(spellOut)
  return joinSentences([
    toPlainText(summary, SUMMARY_CHARACTERS),
    spellOut((template ?? path).replace(/\{[^{}]*\}/g, ' ')),
    description === summary ? '' : toPlainText(description, DESCRIPTION_CHARACTERS),
    fields.length > 0 ? `Fields: ${fields.join(', ')}` : '',
  ])
}

export const describeRecipe = ({ name, description }: Recipe): string =>
  joinSentences([spellOut(name), toPlainText(description, KNOWLEDGE_CHARACTERS)])

export const describeSection = ({ title }: Guide, { heading, text }: GuideSection): string =>
  joinSentences([heading, heading === title ? '' : title, toPlainText(text, KNOWLEDGE_CHARACTERS)])

/** The fields of an object, or of the items of a list, whether or not the list is in an envelope. */
function listFields(catalog: Catalog, schema: Schema = {}): string[] {
  const outer = catalog.resolve(schema)
  const names = Object.keys(outer.properties ?? {})
  const itemsName = names.length <= MAX_ENVELOPE_FIELDS ? names.find(isUsualItemsName) : undefined
  const items = outer.items ?? (itemsName && catalog.resolve(outer.properties?.[itemsName] ?? {}).items)
  return items ? Object.keys(catalog.resolve(items).properties ?? {}) : names
}

/** Turns `/pullRequests/review_comments` into `pull requests review comments`. */
const spellOut = (name: string): string =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, ' ')
    .trim()
    .toLowerCase()

/** Drops tags, addresses and Markdown's marks, which would use up the characters. */
const toPlainText = (markup: string, characters: number): string =>
  markup
    .slice(0, 4 * characters)
    .replace(/<[^<>]*>|\]\([^()]*\)|https?:\/\/\S+|[[\]*`#>|]/g, ' ')
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, characters)

const joinSentences = (parts: string[]): string =>
  parts
    .map((part) => part.replace(/[. ]$/, ''))
    .filter(Boolean)
    .join('. ')
