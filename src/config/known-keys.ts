import { z } from 'zod'
import { editDistance, nearest } from '../common/nearest.ts'
import type { KeyPath } from './problem.ts'
import { configSchema } from './schema.ts'

/** A place in the configuration that has keys of its own. */
interface Section {
  /** Written as in the docs, such as `apis.NAME.rules[]`. */
  place: string
  keys: string[]
  /** Set for the kinds of `auth`, which share one place. */
  type?: unknown
}

type JsonSchema = z.core.JSONSchema._JSONSchema | undefined

/** Maps the names that other tools use, in lower case, to our keys. */
const ALSO_KNOWN_AS = new Map(
  Object.entries({
    url: 'baseUrl',
    server: 'baseUrl',
    openapi: 'spec',
    swagger: 'spec',
    key: 'value',
    apikey: 'value',
    token: 'value',
    header: 'name',
    pagination: 'paging',
    redis: 'store',
    postgres: 'store',
    database: 'store',
    timeout: 'runSeconds',
  }),
)

const within = (place: string, key: string): string => (place ? `${place}.${key}` : key)

function listSections(schema: JsonSchema, place: string): Section[] {
  if (typeof schema !== 'object') return []
  const { properties, items, additionalProperties, oneOf = [], anyOf = [] } = schema
  const kind = properties?.type
  return [
    ...(properties ? [{ place, keys: Object.keys(properties), type: typeof kind === 'object' && kind.const }] : []),
    ...Object.entries(properties ?? {}).flatMap(([key, inner]) => listSections(inner, within(place, key))),
    ...[...oneOf, ...anyOf].flatMap((option) => listSections(option, place)),
    ...listSections(Array.isArray(items) ? undefined : items, `${place}[]`),
    ...listSections(additionalProperties, `${place}.NAME`),
  ]
}

let sections: Section[] | undefined

function allSections(): Section[] {
  sections ??= listSections(z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' }), '')
  return sections
}

const formatPlace = (path: KeyPath): string =>
  path.reduce<string>(
    (place, key) => (typeof key === 'number' ? `${place}[]` : within(place, place === 'apis' ? 'NAME' : String(key))),
    '',
  )

/** Returns the keys allowed at `path`. `type` tells the kinds of `auth` apart. */
export function keysAt(path: KeyPath, type?: unknown): string[] {
  const here = allSections().filter(({ place }) => place === formatPlace(path))
  return (here.find((section) => section.type === type) ?? here[0])?.keys ?? []
}

export function findIntendedKey(key: string, known: string[]): string | undefined {
  const synonym = ALSO_KNOWN_AS.get(key.toLowerCase().replace(/[-_]/g, ''))
  return synonym && known.includes(synonym) ? synonym : nearest(key, known)
}

/** Suggests a fix for an unknown `key` in the mapping at `path`, which allows the keys in `known`. */
export function suggestFix(key: string, path: KeyPath, known: string[]): string {
  const others = allSections().filter(({ place }) => place !== formatPlace(path))
  const near = findIntendedKey(key, known)
  const farKeys = others.flatMap(({ keys }) => keys)
  const far = nearest(key, farKeys)
  const isCloser = far && (!near || (far === key && editDistance(key, near) > 1 && !ALSO_KNOWN_AS.has(key)))
  if (!isCloser) return near ? `Did you mean "${near}"?` : `The keys here are ${known.join(', ')}.`
  const places = new Set(others.filter(({ keys }) => keys.includes(far)).map(({ place }) => place))
  const where = [...places].map((place) => (place ? `under ${place}` : 'at the top level')).join(' or ')
  return `"${far}" belongs ${where}. ${near ? `The nearest key here is "${near}".` : `The keys here are ${known.join(', ')}.`}`
}
