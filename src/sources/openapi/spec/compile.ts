import { openCatalog } from '../../../catalog/compiled.ts'
import type { Catalog } from '../../../catalog/model.ts'
import type { FetchDocument } from './locations.ts'
import { type ReadSpec, readSpec, type SpecLocation } from './read-spec.ts'
import { translate } from './translate.ts'
import { collectWarnings } from './warnings.ts'

/** A spec as the bytes that `openCatalog` reads. Throws `ConfigError` for what is no spec. */
export async function compileSpec(
  source: SpecLocation,
  fetch?: FetchDocument,
): Promise<{ catalog: Uint8Array; files: ReadSpec['files'] }> {
  const warnings = collectWarnings()
  const spec = await readSpec(source, warnings, fetch)
  return { catalog: translate(spec, spec.url, warnings), files: spec.files }
}

/** One spec file as a catalog, on this thread, with no cache and no reference to a URL followed. */
export async function catalogFromFile(file: string): Promise<Catalog> {
  return openCatalog((await compileSpec({ spec: file, overlay: [] })).catalog)
}
