/** Finds what must not go into a plugin: secrets, and paths that exist only on this machine. */

import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { isRecord } from '../../common/values.ts'
import { expand, variablesIn } from '../../config/expand.ts'
import type { KeyPath, Problem } from '../../config/problem.ts'
import { hasCredentialInUrl } from '../../net/auth/secrets.ts'

/** A shorter secret may also be an ordinary part of a word. */
const DISTINCTIVE_LENGTH = 8
const VARIABLE = /\$\{\w+(:-)?\}/g
const DEFAULT_VALUE = /\$\{\w+:-[^}]/

export const includesSecret = (text: string, secrets: string[]): boolean =>
  secrets.some((secret) => secret.length >= DISTINCTIVE_LENGTH && text.includes(secret))

function holdsSecret(written: string, secrets: string[]): boolean {
  const isSecret = (text: string): boolean =>
    includesSecret(text, secrets) || [text, ...text.split(/[ =]/)].some((word) => word !== '' && secrets.includes(word))
  const literal = written.replace(VARIABLE, '')
  const hasSecretUrl = literal.split(/[\s"']+/).some(hasCredentialInUrl)
  if (isSecret(literal) || hasSecretUrl || literal.includes('PRIVATE KEY-----')) return true
  // In `${TOKEN:-text}`, the text is a secret too, even while the variable overrides it.
  return (variablesIn(written).length === 0 || DEFAULT_VALUE.test(written)) && isSecret(String(expand(written).value))
}

function isLocalPath(written: string, keys: KeyPath, folder: string): boolean {
  // The keys are `apis`, the API's name, and then such as `tls` and `cert`.
  const [setting, key] = keys.slice(2)
  if (variablesIn(written).length > 0) return false
  if (setting === 'tls') return key !== 'ca'
  // A socket such as Docker's is in the same place on every machine.
  if (setting === 'socket')
    return !/^(\/|\\\\|unix:|npipe:|~)/.test(written) || written.includes(os.homedir() + path.sep)
  if ((setting !== 'auth' && setting !== 'mcp') || !['command', 'args', 'cwd', 'env'].includes(String(key)))
    return false
  const value = written.replace(/^--?[\w-]+=/, '')
  return path.isAbsolute(value) || (/[./\\]/.test(value) && fs.existsSync(path.resolve(folder, value)))
}

function listTexts(value: unknown, keys: KeyPath): [KeyPath, string][] {
  const entries = Array.isArray(value) ? [...value.entries()] : isRecord(value) ? Object.entries(value) : undefined
  return entries ? entries.flatMap(([key, item]) => listTexts(item, [...keys, key])) : [[keys, String(value ?? '')]]
}

/** `settings` are unexpanded, and their relative paths start at `folder`. */
export function findUnshareable(settings: object, secrets: string[], folder: string): Problem[] {
  return listTexts(settings, []).flatMap(([path, written]) => {
    const problem = holdsSecret(written, secrets)
      ? 'holds a secret'
      : isLocalPath(written, path, folder) && 'is a path on this machine'
    return problem
      ? [{ path, message: `${problem}, which a plugin must not share. Read it from a variable: \${NAME}.` }]
      : []
  })
}
