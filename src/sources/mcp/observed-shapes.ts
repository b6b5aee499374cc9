/** Remembers the shapes of tools' results, for the signatures of those that declare none. No value is kept. */
import type { Schema } from '../../catalog/model.ts'
import { cacheFile, jsonSection, parseSection, readSections, writeSections } from '../../common/cache-files.ts'
import { isRecord } from '../../common/values.ts'
import { parseJson } from '../../net/auth/json.ts'
import type { SourceResponse } from '../types.ts'

const MAX = { bytes: 2 ** 20, depth: 5, items: 20, fields: 60, nodes: 2000, users: 1000 }
/** Parsing takes time on the gateway's thread, so only a user's first few results of each tool are read. */
const RESULTS_READ = 3
/** Other keys, such as ids, dates, paths and addresses, are data. */
const FIELD_NAME = /^(?!.*\d{3})[A-Za-z_$@][\w$ -]{0,39}$/

const BYTES: Schema = { type: ['string'], format: 'binary' }

function merge(known: Schema | undefined, seen: Schema): Schema {
  if (!known) return seen
  const nullable = known.nullable || seen.nullable || undefined
  const options = (known.anyOf ?? [known]).filter(({ type }) => type)
  for (const next of (seen.anyOf ?? [seen]).filter(({ type }) => type)) {
    const at = options.findIndex(({ type, format }) => type?.[0] === next.type?.[0] && format === next.format)
    options.splice(at < 0 ? options.length : at, 1, at < 0 ? next : mergeSameType(options[at] ?? {}, next))
  }
  return { ...(options.length > 1 ? { anyOf: options } : options[0]), nullable }
}

function mergeSameType(known: Schema, seen: Schema): Schema {
  const properties = new Map(Object.entries(known.properties ?? {}))
  for (const [name, field] of Object.entries(seen.properties ?? {}))
    properties.set(name, merge(properties.get(name), field))
  const values = [known, seen].flatMap(({ additionalProperties }) => additionalProperties || [])
  return {
    ...known,
    items: seen.items ? merge(known.items, seen.items) : known.items,
    properties: properties.size > 0 ? Object.fromEntries([...properties].slice(0, MAX.fields)) : undefined,
    required: known.required?.filter((name) => seen.required?.includes(name)),
    additionalProperties: mergeAll(values),
  }
}

const mergeAll = (schemas: Schema[]): Schema | undefined => schemas.reduce<Schema | undefined>(merge, undefined)

/** A map from names to records, such as users by login, has values that are all objects with the same fields. */
function isMap(entries: [string, unknown][]): boolean {
  if (entries.length > MAX.fields || entries.some(([key]) => !FIELD_NAME.test(key))) return true
  const layouts = entries.map(([, value]) => (isRecord(value) ? Object.keys(value).join() : ''))
  return entries.length > 1 && layouts.every((layout) => layout && layout === layouts[0])
}

function inferSchema(root: unknown): Schema {
  let nodes = 0
  function infer(value: unknown, depth: number): Schema {
    if (value === null) return { nullable: true }
    if (typeof value === 'string') return { type: ['string'] }
    if (typeof value === 'number') return { type: ['number'] }
    if (typeof value === 'boolean') return { type: ['boolean'] }
    const type: Schema['type'] = [Array.isArray(value) ? 'array' : 'object']
    if (depth >= MAX.depth || ++nodes > MAX.nodes) return { type }
    const inferItems = (items: unknown[]): Schema | undefined =>
      mergeAll(items.slice(0, MAX.items).map((item) => infer(item, depth + 1)))
    if (Array.isArray(value)) return { type, items: inferItems(value) }
    const entries = Object.entries(value as object)
    if (isMap(entries)) return { type, additionalProperties: inferItems(entries.map(([, item]) => item)) }
    const properties = Object.fromEntries(entries.map(([name, field]) => [name, infer(field, depth + 1)]))
    return { type, properties, required: Object.keys(properties) }
  }
  return infer(root, 0)
}

function inferFromResponse({ kind, body, base64Items = [] }: SourceResponse): Schema | undefined {
  if (kind === 'text') return { type: ['string'] }
  if (kind === 'bytes') return BYTES
  if (kind === 'empty' || body.length > MAX.bytes) return undefined
  const value = parseJson(new TextDecoder().decode(body))
  if (!Array.isArray(value) || base64Items.length === 0) return value === undefined ? undefined : inferSchema(value)
  const items = value.slice(0, MAX.items).map((item, at) => (base64Items.includes(at) ? BYTES : inferSchema(item)))
  return { type: ['array'], items: mergeAll(items) }
}

interface UserShapes {
  shapes: Map<string, Schema>
  resultsRead: Map<string, number>
}

/** Each user's shapes are cached in a file of their own, because even the names of fields may be private. */
export class ObservedShapes {
  readonly #serverId: unknown
  readonly #byUser = new Map<string, UserShapes>()

  constructor(serverId: unknown) {
    this.#serverId = serverId
  }

  get(user: string, tool: string): Schema | undefined {
    return this.#load(user).shapes.get(tool)
  }

  add(user: string, tool: string, response: SourceResponse): void {
    const { shapes, resultsRead } = this.#load(user)
    const count = resultsRead.get(tool) ?? 0
    const seen = count < RESULTS_READ && inferFromResponse(response)
    if (!seen) return
    resultsRead.set(tool, count + 1)
    // The first result replaces a cached shape, which an earlier version of the server may have given.
    const shape = merge(count > 0 ? shapes.get(tool) : undefined, seen)
    if (JSON.stringify(shape) === JSON.stringify(shapes.get(tool))) return
    shapes.set(tool, shape)
    writeSections(this.#getFile(user), [jsonSection([...shapes])])
  }

  #getFile(user: string): string {
    return cacheFile([this.#serverId, user], 'shapes')
  }

  #load(user: string): UserShapes {
    const known = this.#byUser.get(user)
    if (known) return known
    if (this.#byUser.size >= MAX.users) this.#byUser.clear()
    const [section] = readSections(this.#getFile(user), [0]) ?? []
    const loaded = { shapes: new Map(section && parseSection<[string, Schema][]>(section)), resultsRead: new Map() }
    this.#byUser.set(user, loaded)
    return loaded
  }
}
