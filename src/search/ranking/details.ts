import type { Catalog, Operation, Schema } from '../../catalog/model.ts'
import { FIELD } from './index-format.ts'
import { useCounter } from './memo.ts'
import type { PostingsBuilder } from './postings.ts'
import { wordSet } from './words.ts'

const NOTE_CHARACTERS = 160
const TYPE_NOTE_CHARACTERS = 400
const MOST_FIELDS = 150
const MOST_SCHEMAS = 600
const MOST_CHOICES = 60
const DEEPEST_INPUT = 4
const DEEPEST_CHOICE = 2
const MOST_SHARERS = 12
const ENVELOPES = wordSet('data result results items value values records entries')

type Side = 'input' | 'output'
/** Term ids, by the field that they count as. */
type Bag = Record<Side | 'choice' | 'notes', number[]>

/**
 * Indexes the words of an operation's parameters, body and response. A type or parameter that many operations share
 * tells little about any of them, so only the first few get its words: pass the plainest operations first.
 */
export function detailReader(catalog: Catalog, postings: PostingsBuilder): (operation: Operation) => void {
  const isWornOut = {
    parameter: useCounter(MOST_SHARERS),
    input: useCounter(MOST_SHARERS),
    output: useCounter(MOST_SHARERS),
  }
  const named = { input: new Map<string, Bag>(), output: new Map<string, Bag>() }

  const choicesOf = ({ enum: values = [] }: Schema): number[] =>
    values.length > MOST_CHOICES
      ? []
      : values.flatMap((value) => (typeof value === 'string' ? postings.idsOfText(value) : []))

  /** Breadth first, so that the limit on fields cuts the deepest. Of a response, only the top level is read. */
  function bagOf(root: Schema, side: Side): Bag {
    const bag: Bag = { input: [], output: [], choice: [], notes: [] }
    const add = (ids: number[], text: string, length?: number): void => {
      for (const id of postings.idsOfText(text, length)) ids.push(id)
    }
    const isInput = side === 'input'
    const queue = [{ written: root, depth: 0 }]
    const seen = new Set<string>()
    let fieldsLeft = MOST_FIELDS
    for (const { written, depth } of queue) {
      if (queue.length > MOST_SCHEMAS || fieldsLeft === 0) break
      if (written.$ref && seen.size === seen.add(written.$ref).size) continue
      if (written.$ref && depth === 0) add(bag[side], written.$ref)
      const schema = catalog.resolve(written)
      if (isInput && schema.readOnly) continue
      if (depth === 0 && schema.description) add(bag.notes, schema.description, TYPE_NOTE_CHARACTERS)
      if (isInput && schema.enum && depth <= DEEPEST_CHOICE) bag.choice.push(...choicesOf(schema))
      if (schema.items) queue.push({ written: schema.items, depth })
      if (schema.anyOf)
        for (const variant of schema.anyOf.slice(0, MOST_FIELDS)) queue.push({ written: variant, depth })
      if (depth > DEEPEST_INPUT || !schema.properties) continue
      for (const name of Object.keys(schema.properties)) {
        const property = schema.properties[name] ?? {}
        if (fieldsLeft === 0 || (isInput && property.readOnly)) continue
        fieldsLeft--
        add(bag[side], name)
        if (isInput && depth === 0 && property.description) add(bag.notes, property.description, NOTE_CHARACTERS)
        if (isInput) queue.push({ written: property, depth: depth + 1 })
        else if (ENVELOPES.has(name)) queue.push({ written: property, depth })
      }
    }
    return bag
  }

  function addFields(schema: Schema, side: Side): void {
    const name = schema.$ref ?? schema.items?.$ref
    if (name && isWornOut[side](name)) return
    const bag = (name && named[side].get(name)) || bagOf(schema, side)
    if (name) named[side].set(name, bag)
    for (const field of [side, 'choice', 'notes'] as const) postings.add(bag[field], FIELD[field])
  }

  return ({ method, parameters, body, response }) => {
    for (const { name, in: place, description, schema } of parameters) {
      // `$select` and its kin belong to the protocol, not to the operation.
      if (place === 'header' || name.startsWith('$')) continue
      if (place !== 'path') postings.add(postings.idsOfText(name), FIELD.input)
      if (isWornOut.parameter(description ?? name)) continue
      if (description) postings.add(postings.idsOfText(description, NOTE_CHARACTERS), FIELD.notes)
      postings.add(choicesOf(catalog.resolve(schema.items ?? schema)), FIELD.choice)
    }
    const accepted = body?.content[0]?.schema
    const returned = response?.content[0]?.schema
    if (accepted) addFields(accepted, 'input')
    if (!returned) return
    // Where a PATCH takes a bare patch document, what it can change is what it returns.
    if (method === 'PATCH' && accepted && !catalog.resolve(accepted).properties) addFields(returned, 'input')
    addFields(returned, 'output')
  }
}
