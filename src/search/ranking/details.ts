import type { Catalog, Operation, Schema } from '../../catalog/model.ts'
import { FIELD } from './index-format.ts'
import { proseOf } from './outline.ts'

const NOTE_CHARACTERS = 160
const TYPE_NOTE_CHARACTERS = 400
const MOST_FIELDS = 150
const MOST_ENUM_VALUES = 60
const INPUT_DEPTH = 2
const MOST_SHARERS = 12

export type AddText = (text: string, field: number) => void

/**
 * Reads out the words of an operation's parameters, body and response. A type or parameter that many operations share
 * tells little about any of them, so only the first few get its words: pass the plainest operations first.
 */
export function detailReader(catalog: Catalog, add: AddText): (operation: Operation) => void {
  const uses = new Map<string, number>()
  let fieldsLeft = 0

  function isWornOut(key: string): boolean {
    const count = uses.get(key) ?? 0
    if (count < MOST_SHARERS) uses.set(key, count + 1)
    return count >= MOST_SHARERS
  }

  function addValues(schema: Schema): void {
    const values = schema.enum ?? []
    if (values.length <= MOST_ENUM_VALUES)
      for (const value of values) if (typeof value === 'string') add(value, FIELD.input)
  }

  /** Breadth first, so that the limit on fields cuts the deepest. */
  function addFields(root: Schema, field: number, deepest: number): void {
    const queue = [{ schema: root, depth: 0 }]
    fieldsLeft = MOST_FIELDS
    for (const { schema: next, depth } of queue) {
      if (queue.length > 4 * MOST_FIELDS) return
      if (next.$ref && depth === 0) add(next.$ref, field)
      if (next.$ref && isWornOut(`${field} ${depth} ${next.$ref}`)) continue
      const schema = catalog.resolve(next)
      if (schema.readOnly && field === FIELD.input) continue
      if (depth === 0 && schema.description) add(proseOf(schema.description, TYPE_NOTE_CHARACTERS), FIELD.notes)
      if (field === FIELD.input) addValues(schema)
      for (const part of schema.items ? [schema.items] : (schema.anyOf ?? [])) queue.push({ schema: part, depth })
      if (depth > deepest) continue
      for (const [name, property] of Object.entries(schema.properties ?? {})) {
        if (property.readOnly && field === FIELD.input) continue
        if (fieldsLeft-- <= 0) return
        add(name, field)
        if (field === FIELD.input) {
          if (depth === 0 && property.description) add(proseOf(property.description, NOTE_CHARACTERS), FIELD.notes)
          queue.push({ schema: property, depth: depth + 1 })
        } else if (depth === 0 && ENVELOPE.test(name)) queue.push({ schema: property, depth: 0 })
      }
    }
  }

  return ({ method, parameters, body, response }) => {
    for (const { name, in: place, description = '', schema } of parameters) {
      if (place === 'header' || name.startsWith('$')) continue
      if (place !== 'path') add(name, FIELD.input)
      if (isWornOut(`${name} ${description.length}`)) continue
      add(proseOf(description, NOTE_CHARACTERS), FIELD.notes)
      addValues(catalog.resolve(schema.items ?? schema))
    }
    const returned = response?.content[0]?.schema
    // A PATCH often takes a bare patch document: what it can change is what it returns.
    const accepted = body?.content[0]?.schema
    const isBare = method === 'PATCH' && accepted && !catalog.resolve(accepted).properties
    if (accepted) addFields(accepted, FIELD.input, INPUT_DEPTH)
    if (returned && isBare) addFields(returned, FIELD.input, INPUT_DEPTH)
    if (returned) addFields(returned, FIELD.output, 0)
  }
}

const ENVELOPE = /^(?:data|result|results|items|value|values|records|entries)$/
