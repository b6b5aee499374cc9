import type { Catalog, Operation, Schema } from '../../../catalog/model.ts'
import { toWordSet } from '../text/words.ts'
import { FIELD } from './format.ts'
import type { PostingsBuilder } from './postings.ts'

const MAX_NOTE_LENGTH = 160
const MAX_TYPE_NOTE_LENGTH = 400
const MAX_FIELDS = 150
const MAX_SCHEMAS = 600
const MAX_ENUM_VALUES = 60
const MAX_INPUT_DEPTH = 4
const MAX_ENUM_DEPTH = 2
const MAX_SHARED_USES = 12
const ENVELOPES = toWordSet('data result results items value values records entries')

type Side = 'input' | 'output'
/** Term ids, by the field that they count as. */
type SchemaTerms = Record<Side | 'enumValue' | 'notes', number[]>

/**
 * Indexes the words of an operation's parameters, body and response. A type or parameter that many operations share
 * tells little about any of them, so only the first few get its words. Pass the shortest paths first.
 */
export function createSchemaIndexer(catalog: Catalog, postings: PostingsBuilder): (operation: Operation) => void {
  const uses = {
    parameter: new Map<string, number>(),
    input: new Map<string, number>(),
    output: new Map<string, number>(),
  }
  const named = { input: new Map<string, SchemaTerms>(), output: new Map<string, SchemaTerms>() }

  /** Counts one more use of a parameter or a type, and returns the total. */
  function countUse(kind: keyof typeof uses, name: string): number {
    const count = (uses[kind].get(name) ?? 0) + 1
    if (count <= MAX_SHARED_USES) uses[kind].set(name, count)
    return count
  }

  const getEnumIds = ({ enum: values = [] }: Schema): number[] =>
    values.length > MAX_ENUM_VALUES
      ? []
      : values.flatMap((value) => (typeof value === 'string' ? postings.getTextIds(value) : []))

  /** Walks breadth first, so that the limit on fields cuts the deepest. Of a response, only the top level is read. */
  function collectTerms(root: Schema, side: Side): SchemaTerms {
    const terms: SchemaTerms = { input: [], output: [], enumValue: [], notes: [] }
    const add = (ids: number[], text: string, length?: number): void => {
      for (const id of postings.getTextIds(text, length)) ids.push(id)
    }
    const isInput = side === 'input'
    const queue = [{ written: root, depth: 0 }]
    const seen = new Set<string>()
    let fieldsLeft = MAX_FIELDS
    for (const { written, depth } of queue) {
      if (queue.length > MAX_SCHEMAS || fieldsLeft === 0) break
      if (written.$ref && seen.has(written.$ref)) continue
      if (written.$ref) seen.add(written.$ref)
      if (written.$ref && depth === 0) add(terms[side], written.$ref)
      const schema = catalog.resolve(written)
      if (isInput && schema.readOnly) continue
      if (depth === 0 && schema.description) add(terms.notes, schema.description, MAX_TYPE_NOTE_LENGTH)
      if (isInput && schema.enum && depth <= MAX_ENUM_DEPTH) terms.enumValue.push(...getEnumIds(schema))
      if (schema.items) queue.push({ written: schema.items, depth })
      if (schema.anyOf) for (const variant of schema.anyOf.slice(0, MAX_FIELDS)) queue.push({ written: variant, depth })
      if (depth > MAX_INPUT_DEPTH || !schema.properties) continue
      for (const name of Object.keys(schema.properties)) {
        const property = schema.properties[name] ?? {}
        if (fieldsLeft === 0 || (isInput && property.readOnly)) continue
        fieldsLeft--
        add(terms[side], name)
        if (isInput && depth === 0 && property.description) add(terms.notes, property.description, MAX_NOTE_LENGTH)
        if (isInput) queue.push({ written: property, depth: depth + 1 })
        else if (ENVELOPES.has(name)) queue.push({ written: property, depth })
      }
    }
    return terms
  }

  function addFields(schema: Schema, side: Side): void {
    const name = schema.$ref ?? schema.items?.$ref
    if (name && countUse(side, name) > MAX_SHARED_USES) return
    const terms = (name && named[side].get(name)) || collectTerms(schema, side)
    if (name) named[side].set(name, terms)
    for (const field of [side, 'enumValue', 'notes'] as const) postings.add(terms[field], FIELD[field])
  }

  return ({ method, parameters, body, response }) => {
    for (const { name, in: location, description, schema } of parameters) {
      // Parameters such as `$select` belong to the protocol, not to the operation.
      if (location === 'header' || name.startsWith('$')) continue
      if (location !== 'path') postings.add(postings.getTextIds(name), FIELD.input)
      if (countUse('parameter', description ?? name) > MAX_SHARED_USES) continue
      if (description) postings.add(postings.getTextIds(description, MAX_NOTE_LENGTH), FIELD.notes)
      postings.add(getEnumIds(catalog.resolve(schema.items ?? schema)), FIELD.enumValue)
    }
    const accepted = body?.content[0]?.schema
    const returned = response?.content[0]?.schema
    if (accepted) addFields(accepted, 'input')
    if (!returned) return
    // If a PATCH's body names no fields, the fields that it returns are taken as those that it can change.
    if (method === 'PATCH' && accepted && !catalog.resolve(accepted).properties) addFields(returned, 'input')
    addFields(returned, 'output')
  }
}
