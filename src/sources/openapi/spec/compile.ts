import { openCatalog } from '../../../catalog/compiled.ts'
import type { Catalog } from '../../../catalog/model.ts'
import { isRecord } from '../../../common/values.ts'
import type { FetchDocument } from './locations.ts'
import { type LoadedSpec, readSpec, type SpecLocation } from './read-spec.ts'
import { translate } from './translate.ts'
import { collectWarnings } from './warnings.ts'

/** Compiles a spec to the bytes that `openCatalog` reads. Throws `ConfigError` if the document is not a spec. */
export async function compileSpec(
  source: SpecLocation,
  fetch?: FetchDocument,
): Promise<{ catalog: Uint8Array; files: LoadedSpec['files']; looksCutOff: boolean }> {
  const warnings = collectWarnings()
  const spec = await readSpec(source, warnings, fetch)
  const catalog = translate(spec, spec.url, warnings)
  // YAML that ends early is still valid. A spec that means to have no operations says `paths: {}`.
  const isEmptyOnPurpose = isRecord(spec.root.paths) && Object.keys(spec.root.paths).length === 0
  return { catalog, files: spec.files, looksCutOff: openCatalog(catalog).size === 0 && !isEmptyOnPurpose }
}

/** Compiles one spec file on this thread, without the cache and without following references to URLs. */
export async function catalogFromFile(file: string): Promise<Catalog> {
  return openCatalog((await compileSpec({ spec: file, overlay: [] })).catalog)
}
