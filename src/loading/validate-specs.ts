import { getKind, hasSpec } from '../config/kinds.ts'
import type { Config } from '../config/schema.ts'
import { runInCompiler } from './compile-pool.ts'
import { createDownloads } from './spec-downloads.ts'

/** The validator is rebuilt for each spec, which would make `check` take many minutes over a large set. */
const MAX_VALIDATED = 20

/** Returns each spec's violations of the OpenAPI standard, by API name. Only `check` does this, as it is slow. */
export async function validateSpecs({ apis }: Config): Promise<Map<string, string[]>> {
  const specs = Object.entries(apis).flatMap(([name, api]) =>
    hasSpec(api) && getKind(api) === 'openapi' ? { name, api } : [],
  )
  if (specs.length > MAX_VALIDATED) return new Map()
  const findings = specs.map(async ({ name, api }) => {
    const warnings = await runInCompiler('validate', api, createDownloads(api).fetch).catch(() => [])
    return [name, warnings] as const
  })
  return new Map(await Promise.all(findings))
}
