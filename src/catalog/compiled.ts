import type { Catalog, CatalogInfo, Operation, Parameter, Route, Schema } from './model.ts'
import { RecordWriter, readRecords } from './records.ts'
import { flatten, isFlat } from './resolve.ts'

/** Parameters, bodies and responses repeat, so each is a record of its own and an operation holds their ids. */
type StoredOperation = Omit<Operation, 'parameters' | 'body' | 'response'> & {
  parameters: number[]
  body?: number
  response?: number
}

/** The last record. It holds the ids of the others; `operations` and `schemas` are each the first id of a range. */
interface Contents {
  size: number
  operations: number
  schemas: number
  schemaNames: number
  routes: number
  templates: number
  info: number
}

/** Lists each path with its methods in order. A method is in upper case if its operation is a write. */
type StoredRoutes = [path: string, ...methods: string[]][]

/** Consumes the operations, then the schemas, then the info, because reading each can add to the next. */
export function encodeCatalog(
  operations: Iterable<Operation>,
  schemas: Iterable<[string, Schema]>,
  info: () => CatalogInfo,
): Uint8Array {
  const records = new RecordWriter()
  const byText = new Map<string, number>()
  const byIdentity = new Map<object, number>()
  const share = (part: object): number => {
    const known = byIdentity.get(part)
    if (known !== undefined) return known
    const json = JSON.stringify(part)
    let id = byText.get(json)
    if (id === undefined) {
      id = records.add(json)
      byText.set(json, id)
    }
    byIdentity.set(part, id)
    return id
  }

  const routes: StoredRoutes = []
  const templates = new Map<string, string>()
  const stored: string[] = []
  for (const operation of operations) {
    const { method, path, template, write, parameters, body, response } = operation
    const record: StoredOperation = {
      ...operation,
      parameters: parameters.map(share),
      body: body && share(body),
      response: response && share(response),
    }
    stored.push(JSON.stringify(record))
    if (template) templates.set(path, template)
    if (routes.at(-1)?.[0] !== path) routes.push([path])
    routes.at(-1)?.push(write ? method : method.toLowerCase())
  }
  const [firstOperation = 0] = stored.map((json) => records.add(json))
  const names: string[] = []
  const [firstSchema = 0] = Array.from(schemas, ([name, schema]) => {
    names.push(name)
    return records.add(JSON.stringify(schema))
  })
  const contents: Contents = {
    size: stored.length,
    operations: firstOperation,
    schemas: firstSchema,
    schemaNames: records.add(JSON.stringify(names)),
    routes: records.add(JSON.stringify(routes)),
    templates: records.add(JSON.stringify([...templates])),
    info: records.add(JSON.stringify(info())),
  }
  records.add(JSON.stringify(contents))
  return records.finish()
}

/** Opens a catalog that `encodeCatalog` wrote. Its parts are decoded on demand. */
export function openCatalog(bytes: Uint8Array, moreWarnings: string[] = []): Catalog {
  const records = readRecords(bytes)
  const contents = records.read<Contents>(records.count - 1)
  const flattened = new WeakMap<Schema, Schema>()
  let info: CatalogInfo | undefined
  let routes: Route[] | undefined
  let names: string[] | undefined
  let schemaIds: Map<string, number> | undefined

  const part = <T>(id: number): T => records.readCached(id, (stored: T) => stored)
  const revive = (stored: StoredOperation): Operation =>
    Object.assign(
      stored,
      { parameters: stored.parameters.map(part<Parameter>) },
      stored.body !== undefined && { body: part<Operation['body']>(stored.body) },
      stored.response !== undefined && { response: part<Operation['response']>(stored.response) },
    ) as Operation

  const catalog: Catalog = {
    size: contents.size,
    get info() {
      if (!info) {
        info = records.read<CatalogInfo>(contents.info)
        info.warnings.unshift(...moreWarnings)
      }
      return info
    },
    get routes() {
      routes ??= decodeRoutes(
        records.read(contents.routes),
        new Map(records.read<[string, string][]>(contents.templates)),
      )
      return routes
    },
    get schemaNames() {
      names ??= records.read<string[]>(contents.schemaNames)
      return names
    },
    operation(index) {
      if (!(index >= 0 && index < contents.size)) throw new RangeError(`There is no operation ${index}`)
      return records.readCached(contents.operations + index, revive)
    },
    schema(name) {
      schemaIds ??= new Map(catalog.schemaNames.map((name, at) => [name, contents.schemas + at]))
      const id = schemaIds.get(name)
      return id === undefined ? undefined : part<Schema>(id)
    },
    resolve(schema) {
      if (isFlat(schema)) return schema
      // A `$ref` without other keys is cached under its target, so that it is resolved once for all its uses.
      const key =
        (schema.$ref !== undefined && Object.keys(schema).length === 1 && catalog.schema(schema.$ref)) || schema
      if (isFlat(key)) return key
      const flat = flattened.get(key) ?? flatten(schema, catalog.schema)
      flattened.set(key, flat)
      return flat
    },
  }
  return catalog
}

function decodeRoutes(stored: StoredRoutes, templates: Map<string, string>): Route[] {
  const routes: Route[] = []
  for (const [path, ...methods] of stored) {
    const template = templates.get(path)
    for (const written of methods) {
      const method = written.toUpperCase()
      routes.push({ index: routes.length, method, path, write: method === written, ...(template && { template }) })
    }
  }
  return routes
}
