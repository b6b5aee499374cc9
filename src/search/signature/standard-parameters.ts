import type { Catalog } from '../../catalog/model.ts'

const SAMPLES = 8
const FEWEST_OPERATIONS = 10
/** One or two parameters that are everywhere, such as a field mask, are worth their tokens. */
const FEWEST_STANDARD = 4

const known = new WeakMap<Catalog, string[]>()

function find(catalog: Catalog): string[] {
  if (catalog.size < FEWEST_OPERATIONS) return []
  const samples = Array.from({ length: SAMPLES }, (_, i) => catalog.operation(Math.floor((i * catalog.size) / SAMPLES)))
  // Where there are only reads, what they share may be their filters.
  if (!samples.some(({ write }) => write)) return []
  const names = (samples[0]?.parameters ?? [])
    .map(({ name }) => name)
    .filter((name) => samples.every(({ parameters }) => parameters.some((own) => own.name === name && !own.required)))
  return names.length >= FEWEST_STANDARD ? names : []
}

/** The optional parameters that a generator has put on every operation, for formats, quotas or signing. */
export function standardParameters(catalog: Catalog): string[] {
  const names = known.get(catalog) ?? find(catalog)
  known.set(catalog, names)
  return names
}
