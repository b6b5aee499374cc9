import type { z } from 'zod'
import { nearest } from '../common/nearest.ts'
import { findIntendedKey, keysAt, suggestFix } from './known-keys.ts'
import { type KeyPath, keyName, type Problem } from './problem.ts'

type Issue = z.core.$ZodIssue

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
}

const valueAt = (root: unknown, path: KeyPath): unknown =>
  path.reduce<unknown>((value, key) => (typeof value === 'object' && value ? Reflect.get(value, key) : undefined), root)

function oneOf(options: readonly unknown[], given: unknown): string {
  const names = options.map(String)
  const meant = typeof given === 'string' && nearest(given, names)
  const must = given === undefined ? 'is required, and must' : 'must'
  return `${must} be one of ${names.join(', ')}.${meant ? ` Did you mean "${meant}"?` : ''}`
}

function wrongKind(expected: string, path: KeyPath, given: unknown): string {
  const keys = expected === 'object' ? keysAt(path) : []
  const wanted = `${KINDS[expected] ?? expected}${keys.length > 0 ? ` with keys such as ${keys.slice(0, 3).join(', ')}` : ''}`
  if (given === null) return `has no value. It must be ${wanted}.`
  const kind = KINDS[Array.isArray(given) ? 'array' : typeof given]
  return kind && expected !== 'int' && expected !== typeof given
    ? `must be ${wanted}, not ${kind}.`
    : `must be ${wanted}.`
}

function explainIssue(issue: Issue, given: unknown): string {
  if (issue.code === 'invalid_value') return oneOf(issue.values, given)
  if (issue.code === 'invalid_union' && 'options' in issue && issue.options) return oneOf(issue.options, given)
  if (given === undefined) return 'is required.'
  if (issue.code === 'invalid_type') return wrongKind(issue.expected, issue.path, given)
  if (issue.code === 'invalid_key') return `${issue.issues[0]?.message}.`
  if (issue.code === 'too_big') return `must be at most ${issue.maximum}.`
  if (issue.code === 'too_small' && issue.origin !== 'number') return 'must not be empty.'
  if (issue.code === 'too_small') return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}.`
  return given === null ? `has no value. It ${issue.message}.` : `${issue.message}.`
}

/** If a mapping fits no member of a union, the issues that matter are those of the member that is a mapping. */
function openUnion(issue: Issue): Issue[] {
  const isInsideMapping = ({ code, path }: Issue): boolean =>
    code === 'unrecognized_keys' || typeof path[0] === 'string'
  const inner = issue.code === 'invalid_union' ? issue.errors.find((found) => found.every(isInsideMapping)) : undefined
  return inner?.map((found) => ({ ...found, path: [...issue.path, ...found.path] })) ?? [issue]
}

/** Puts Zod's issues into plain words. `variables` says which keys were read from the environment. */
export function explain(found: readonly Issue[], input: unknown, variables: Map<string, string[]>): Problem[] {
  const issues = found.flatMap(openUnion)
  const unknownKeys: Problem[] = []
  const misspelt = new Set<string>()
  for (const issue of issues) {
    if (issue.code !== 'unrecognized_keys') continue
    const known = keysAt(issue.path, valueAt(input, [...issue.path, 'type']))
    for (const key of issue.keys) {
      misspelt.add(keyName([...issue.path, findIntendedKey(key, known) ?? key]))
      const advice = suggestFix(key, issue.path, known)
      unknownKeys.push({ path: [...issue.path, key], message: `is not a known key. ${advice}` })
    }
  }
  const others = issues.flatMap((issue) => {
    const given = valueAt(input, issue.path)
    const name = keyName(issue.path)
    if (issue.code === 'unrecognized_keys' || (given === undefined && misspelt.has(name))) return []
    const sources = variables.get(name)
    const origin = sources ? ` Its value comes from the environment: ${sources.join(', ')}.` : ''
    return [{ path: issue.path, message: explainIssue(issue, given) + origin }]
  })
  return [...unknownKeys, ...others]
}
