import type { OpenAPIV3 } from 'openapi-types'
import { asList, asText, type Loose } from '../../../catalog/coerce.ts'
import { encodeCatalog } from '../../../catalog/compiled.ts'
import type { CatalogInfo, Operation } from '../../../catalog/model.ts'
import type { SpecContext } from './context.ts'
import { createSchemaReader } from './named-schemas.ts'
import { createOperationReader, declaredOperations } from './operations.ts'
import { createReferences, type Documents } from './references.ts'
import { readSecuritySchemes, requiredSchemes } from './security.ts'
import { readRootServers } from './servers.ts'
import type { Warnings } from './warnings.ts'

/** Converts a parsed spec of any version to a compiled catalog. `url` is where it was fetched from. */
export function translate(documents: Documents, url: string | undefined, warnings: Warnings): Uint8Array {
  const { root } = documents
  const references = createReferences(documents, warnings)
  const reading: SpecContext = { root, url, references, warnings, schemas: createSchemaReader(root, references) }
  const required = new Set(requiredSchemes(root.security))

  const version = asText(root.openapi ?? root.swagger) ?? 'none'
  if (!/^(2|3|2\.0.*|3\.[0-2](\D.*)?)$/.test(version)) {
    warnings.add('The version is not one of 2.0 to 3.2, so the spec is read as if it were', version)
  }

  function* operations(): Iterable<Operation> {
    const readOperation = createOperationReader(reading)
    let index = 0
    for (const declared of declaredOperations(reading)) {
      for (const key of requiredSchemes(declared.source.security)) required.add(key)
      yield readOperation(declared, index++)
    }
    if (index > 0) return
    warnings.add('The spec has no operations', root.webhooks ? 'webhooks cannot be called' : 'nothing is under "paths"')
  }

  return encodeCatalog(operations(), reading.schemas.named(), () => readInfo(reading, [...required]))
}

function readInfo(reading: SpecContext, requiredKeys: string[]): CatalogInfo {
  const { root, references, warnings } = reading
  const info: Loose<OpenAPIV3.InfoObject> & { summary?: unknown } = references.follow(root.info) ?? {}
  const servers = readRootServers(reading)
  return {
    title: asText(info.title) ?? 'Untitled API',
    description: references.text(info.description) ?? asText(info.summary),
    version: asText(info.version),
    servers,
    securitySchemes: readSecuritySchemes(reading, requiredKeys, servers[0]),
    tags: asList(root.tags).flatMap((tag) => {
      const { name = tag, description, summary } = references.follow(tag) ?? {}
      const text = asText(name)
      return text ? { name: text, description: references.text(description) ?? asText(summary) } : []
    }),
    warnings: warnings.list(),
  }
}
