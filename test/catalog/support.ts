import { parseConfig } from '../../dist/src/config/parse.js'
import { loadSpec } from '../../dist/src/loading/load-spec.js'
import { catalogFromFile } from '../../dist/src/sources/openapi/spec/compile.js'
import { scratch } from '../support/scene.ts'

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const returning = (schema) => ({ responses: { 200: { content: { 'application/json': { schema } } } } })

export const catalogOf = (spec, files = scratch()) => catalogFromFile(files.write('spec.yaml', spec))
export const operationsOf = (catalog) => catalog.routes.map(({ index }) => catalog.operation(index))
export const opsOf = (catalog) => catalog.routes.map(({ method, path }) => `${method} ${path}`)

/** Loads one API as the gateway does. `compiled` says whether the cache missed. */
export async function load(api, name = 'shop') {
  const steps = []
  const loaded = await loadSpec(name, parseConfig({ apis: { [name]: api } }).apis[name], {
    onLoading: (step) => steps.push(step),
  })
  return { ...loaded, compiled: steps.some((step) => step.startsWith('Indexing')) }
}
