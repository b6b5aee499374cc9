import { isRecord } from '../common/values.ts'
import { type KeyPath, keyName, type Problem } from './problem.ts'

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g
const DEEPEST = 32

/** `text` written so that `expand` gives it back as it is. */
export const escapeVariables = (text: string): string =>
  text.replace(REFERENCE, (reference) => reference.replace('{', () => '${'))

export const variablesIn = (text: string): string[] =>
  [...text.matchAll(REFERENCE)].flatMap(([, escaped, name]) => (escaped || !name ? [] : [name]))

/** The keys whose text holds what was meant as a variable, but in a form that is not read, such as `${env:NAME}`. */
export function unreadVariables(value: unknown, path: KeyPath = []): KeyPath[] {
  if (typeof value === 'string') return /\$\{[^}]+\}/.test(value.replace(REFERENCE, '')) ? [path] : []
  const entries = Array.isArray(value) ? [...value.entries()] : isRecord(value) ? Object.entries(value) : []
  return entries.flatMap(([key, item]) => unreadVariables(item, [...path, key]))
}

interface Expansion {
  value: unknown
  problems: Problem[]
  /** Key name → the variables that its value was read from. */
  variables: Map<string, string[]>
}

/** An API without settings, or a rule's blank `scope`, is a mistake to report: dropping the latter would widen the rule. */
const mustHaveValue = (path: KeyPath): boolean =>
  path[0] === 'apis' && (path.length === 2 || (path[2] === 'rules' && path[4] === 'scope'))

/** A copy of `input` with `${VAR}` filled in, and without the keys and items that YAML left empty. */
export function expand(input: unknown): Expansion {
  const problems: Problem[] = []
  const variables = new Map<string, string[]>()

  const fill = (text: string, path: KeyPath): string =>
    text.replace(REFERENCE, (reference, escaped: string, name: string, fallback: string | undefined) => {
      if (escaped) return reference.slice(1)
      variables.set(keyName(path), [...(variables.get(keyName(path)) ?? []), name])
      const found = Object.hasOwn(process.env, name) ? process.env[name] : undefined
      const value = fallback === undefined ? found : found || fallback
      if (value === undefined)
        problems.push({ path, message: `reads the environment variable ${name}, which is not set.` })
      return value ?? reference
    })

  const copy = (value: unknown, path: KeyPath): unknown => {
    if (typeof value === 'string') return fill(value, path)
    if (path.length > DEEPEST) {
      problems.push({ path: path.slice(0, 4), message: `is nested more than ${DEEPEST} levels deep.` })
      return undefined
    }
    if (Array.isArray(value)) return value.flatMap((item, at) => (item == null ? [] : [copy(item, [...path, at])]))
    if (!isRecord(value)) return value
    if (Object.hasOwn(value, '__proto__')) problems.push({ path, message: 'cannot have a key named __proto__.' })
    return Object.fromEntries(
      Object.entries(value)
        .filter(([key, item]) => item != null || (item === null && mustHaveValue([...path, key])))
        .map(([key, item]) => [key, copy(item, [...path, key])]),
    )
  }

  return { value: copy(input, []), problems, variables }
}
