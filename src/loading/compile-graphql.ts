import { openCatalog } from '../catalog/compiled.ts'
import { buildFieldIndex } from '../search/ranking/indexing/graphql-fields.ts'
import { compileSchema } from '../sources/graphql/schema/compile.ts'
import { decompress } from '../sources/openapi/spec/gzip.ts'
import type { CompiledCatalog } from './compile-job.ts'

/** Does all the slow work on one GraphQL schema. `location` names it in errors. */
export function compileGraphql(bytes: Uint8Array, location: string): CompiledCatalog {
  const catalog = compileSchema(decompress(bytes, location), location)
  return { catalog, index: buildFieldIndex(openCatalog(catalog)) }
}
