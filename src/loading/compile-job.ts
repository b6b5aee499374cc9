import { openCatalog } from '../catalog/compiled.ts'
import { buildIndex } from '../search/ranking/indexing/build-index.ts'
import { compileSpec } from '../sources/openapi/spec/compile.ts'
import type { FetchDocument } from '../sources/openapi/spec/locations.ts'
import type { SpecLocation } from '../sources/openapi/spec/read-spec.ts'

export interface CompiledCatalog {
  catalog: Uint8Array
  index: Uint8Array
}

export interface Compiled extends CompiledCatalog {
  files: Record<string, string>
  /** The spec ends before its first operation. */
  looksCutOff: boolean
}

/** Does all the slow work on one spec. */
export async function compile(source: SpecLocation, fetch: FetchDocument): Promise<Compiled> {
  const compiled = await compileSpec(source, fetch)
  return { ...compiled, index: buildIndex(openCatalog(compiled.catalog)) }
}
