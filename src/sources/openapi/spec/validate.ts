import SwaggerParser from '@apidevtools/swagger-parser'
import type { OpenAPI } from 'openapi-types'
import { listOf, nodeOf, textOf } from '../../../catalog/coerce.ts'
import { childOf, keysOf } from '../../../catalog/json-pointer.ts'
import { isRecord } from '../../../common/values.ts'
import type { FetchDocument } from './locations.ts'
import { readRoot, type SpecLocation } from './read-spec.ts'
import { collectWarnings } from './warnings.ts'

/** The releases that the validator knows, for each version as specs write it. It knows no 3.2. */
function knownVersion(written: string): Record<string, string> | undefined {
  if (/^2(\.|$)/.test(written)) return { swagger: '2.0' }
  if (/^3(\.0|$)/.test(written)) return { openapi: '3.0.3' }
  return written.startsWith('3.1') ? { openapi: '3.1.0' } : undefined
}

/** Where the spec's main document breaks the standard's own schema. Nothing depends on the answer. */
export async function validateSpec(source: SpecLocation, fetch: FetchDocument): Promise<string[]> {
  const root = await readRoot(source, fetch)
  const version = knownVersion(textOf(root.openapi ?? root.swagger) ?? '')
  if (!version) return []
  const info = { ...nodeOf(root.info), version: textOf(nodeOf(root.info).version) ?? '' }
  // References stay as they are: written out, a schema that doubles at each level would never finish.
  const options = {
    resolve: { external: false },
    dereference: { excludedPathMatcher: () => true },
    validate: { spec: false },
  }
  const faults = await SwaggerParser.validate(
    { paths: {}, ...root, ...version, info } as OpenAPI.Document,
    options,
  ).then(
    () => [],
    (error) => listOf(nodeOf(error).details).filter(isRecord),
  )
  const warnings = collectWarnings()
  // Each fault is also reported for everything that holds it, and for each alternative that it might have been.
  const explained = new Set<string>()
  for (const { instancePath, message, params } of faults) {
    const place = String(instancePath)
    if (explained.has(place) || nodeOf(params).missingProperty === '$ref') continue
    for (let end = place.length; end >= 0; end = end > 0 ? place.lastIndexOf('/', end - 1) : -1) {
      explained.add(place.slice(0, end))
    }
    const extra = textOf(nodeOf(params).additionalProperty ?? nodeOf(params).unevaluatedProperty)
    // Splitting tools allow a reference anywhere, and so does the catalog.
    if (childOf(keysOf(place).reduce(childOf, root), '$ref')) continue
    const fault = extra ? `has the unknown key "${extra}"` : message
    warnings.add(
      'The spec breaks the OpenAPI standard, and is used all the same',
      `${keysOf(place).join('.') || 'the top level'} ${fault}`,
    )
  }
  return warnings.list()
}
