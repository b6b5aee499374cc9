import type { Catalog } from '../../catalog/model.ts'

const SAMPLES = 8
const MIN_OPERATIONS = 10
/** If only a few parameters appear everywhere, such as a field mask, they are worth showing. */
const MIN_STANDARD = 4

const cache = new WeakMap<Catalog, string[]>()

function find(catalog: Catalog): string[] {
  if (catalog.size < MIN_OPERATIONS) return []
  const samples = Array.from({ length: SAMPLES }, (_, i) => catalog.operation(Math.floor((i * catalog.size) / SAMPLES)))
  // In a read-only API, the shared parameters may be real filters.
  if (!samples.some(({ write }) => write)) return []
  const names = (samples[0]?.parameters ?? [])
    .map(({ name }) => name)
    .filter((name) => samples.every(({ parameters }) => parameters.some((own) => own.name === name && !own.required)))
  return names.length >= MIN_STANDARD ? names : []
}

/** Returns the optional parameters that a generator put on every operation, for formats, quotas or signing. */
export function standardParameters(catalog: Catalog): string[] {
  const names = cache.get(catalog) ?? find(catalog)
  cache.set(catalog, names)
  return names
}
