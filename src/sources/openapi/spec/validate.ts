import SwaggerParser from '@apidevtools/swagger-parser'
import type { OpenAPI } from 'openapi-types'
import { asList, asNode, asText } from '../../../catalog/coerce.ts'
import { getChild, parsePointer } from '../../../catalog/json-pointer.ts'
import { isRecord } from '../../../common/values.ts'
import type { FetchDocument } from './locations.ts'
import { readRoot, type SpecLocation } from './read-spec.ts'
import { collectWarnings } from './warnings.ts'

/** Maps a spec's version to a release that the validator supports. It does not support 3.2. */
function knownVersion(written: string): Record<string, string> | undefined {
  if (/^2(\.|$)/.test(written)) return { swagger: '2.0' }
  if (/^3(\.0|$)/.test(written)) return { openapi: '3.0.3' }
  return written.startsWith('3.1') ? { openapi: '3.1.0' } : undefined
}

/** Lists where the spec's main document violates the OpenAPI schema. The result is only advisory. */
export async function validateSpec(source: SpecLocation, fetch: FetchDocument): Promise<string[]> {
  const root = await readRoot(source, fetch)
  const version = knownVersion(asText(root.openapi ?? root.swagger) ?? '')
  if (!version) return []
  const info = { ...asNode(root.info), version: asText(asNode(root.info).version) ?? '' }
  // References are not inlined, because a schema that doubles at each level would never finish.
  const options = {
    resolve: { external: false },
    dereference: { excludedPathMatcher: () => true },
    validate: { spec: false },
  }
  const spec = { paths: {}, ...root, ...version, info } as OpenAPI.Document
  const faults = await SwaggerParser.validate(spec, options).then(
    () => [],
    (error) => asList(asNode(error).details).filter(isRecord),
  )
  const warnings = collectWarnings()
  // The validator repeats each error for every ancestor and every alternative, so only the first is kept.
  const explained = new Set<string>()
  for (const { instancePath, message, params } of faults) {
    const place = String(instancePath)
    if (explained.has(place) || asNode(params).missingProperty === '$ref') continue
    for (let end = place.length; end >= 0; end = end > 0 ? place.lastIndexOf('/', end - 1) : -1) {
      explained.add(place.slice(0, end))
    }
    const extra = asText(asNode(params).additionalProperty ?? asNode(params).unevaluatedProperty)
    // Tools that split specs into files allow a `$ref` anywhere, and so does the catalog.
    if (getChild(parsePointer(place).reduce(getChild, root), '$ref')) continue
    const fault = extra ? `has the unknown key "${extra}"` : message
    const location = parsePointer(place).join('.') || 'the top level'
    warnings.add('The spec breaks the OpenAPI standard, and is used all the same', `${location} ${fault}`)
  }
  return warnings.list()
}
