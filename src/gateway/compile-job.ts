import { compileSpec } from '../catalog/compile.ts'
import { openCatalog } from '../catalog/compiled.ts'
import type { SpecSource } from '../catalog/read-spec.ts'
import type { FetchDocument } from '../catalog/sources.ts'
import { buildIndex } from '../search/ranking/build-index.ts'

export interface Compiled {
  catalog: Uint8Array
  index: Uint8Array
  files: Record<string, string>
}

/** All the slow work on one spec. */
export async function compile(source: SpecSource, fetch: FetchDocument): Promise<Compiled> {
  const { catalog, files } = await compileSpec(source, fetch)
  return { catalog, files, index: buildIndex(openCatalog(catalog)) }
}
