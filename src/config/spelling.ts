import { ConfigError } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'

function respell(value: unknown, written: unknown): unknown {
  if (typeof value === 'number' && typeof written === 'string') return String(value) === written ? value : written
  if (Array.isArray(value) && Array.isArray(written)) return value.map((item, at) => respell(item, written[at]))
  if (!isRecord(value) || !isRecord(written)) return value
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, respell(item, written[key])]))
}

/**
 * Makes YAML parsing stricter than it is for a vendor's spec. A number that would not print as it was written
 * stays text, such as the version `1.0` or the password `007`. A repeated key is refused,
 * since a second `rules` would silently drop the first.
 */
export async function asWritten(settings: unknown, yaml: string, file: string): Promise<unknown> {
  const { loadAll, FAILSAFE_SCHEMA, mergeTag, YAMLException } = await import('js-yaml')
  try {
    return respell(settings, loadAll(yaml, { schema: FAILSAFE_SCHEMA.withTags(mergeTag) }).find(isRecord))
  } catch (error) {
    if (!(error instanceof YAMLException && error.reason.includes('duplicate'))) return settings
    throw new ConfigError(`${file} repeats a key at line ${(error.mark?.line ?? 0) + 1}. Merge the two into one.`)
  }
}
