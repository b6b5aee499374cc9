import { isUtf8 } from 'node:buffer'
import fs from 'node:fs'
import { decodeText } from '../common/decode.ts'
import { parseDocument } from '../common/document.ts'
import { ConfigError, errorCode, errorMessage } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'
import { asWritten } from './spelling.ts'

type Warn = (message: string) => void

export const DEFAULT_CONFIG_FILE = 'keyhole.yaml'

const NEEDS_QUOTES = [
  { pattern: /^[^#\n]*[{[].*[\s[]\$\{/m, advice: 'Inside { } or [ ], put quotes around a variable: "${NAME}".' },
  { pattern: /match: +\*/, advice: 'Put quotes around a match that starts with a star: "* /path".' },
]

/** Looks in the working folder. */
export function findConfigFile(): string | undefined {
  return [DEFAULT_CONFIG_FILE, 'keyhole.yml', 'keyhole.json'].find((name) => fs.existsSync(name))
}

/** Reads a file that the user named. `what` describes it in errors. */
export async function readNamedFile(file: string, what: string): Promise<Uint8Array> {
  try {
    return await fs.promises.readFile(file)
  } catch (error) {
    const reasons: Record<string, string> = { ENOENT: 'does not exist', EISDIR: 'is a folder' }
    const reason = reasons[errorCode(error) ?? ''] ?? `cannot be read: ${errorMessage(error)}`
    throw new ConfigError(`The ${what} ${file} ${reason}.`)
  }
}

/** Warns, because other code pages look like Windows-1252, and a misread value would be sent to an API. */
export function checkEncoding(bytes: Uint8Array, file: string, warn: Warn): void {
  if (isUtf8(bytes) || bytes.includes(0)) return
  warn(`${file} is not UTF-8, and was read as Windows-1252. If that is wrong, save it as UTF-8.`)
}

/** Reads a YAML or JSON file without validating its settings. */
export async function readConfigFile(file: string, warn: Warn = () => {}): Promise<Record<string, unknown>> {
  const bytes = await readNamedFile(file, 'configuration file')
  checkEncoding(bytes, file, warn)
  const text = decodeText(bytes)
  const parsed = await parseDocument(bytes, file).catch((error: unknown) => {
    const trap = NEEDS_QUOTES.find(({ pattern }) => pattern.test(text))
    throw trap && error instanceof ConfigError ? new ConfigError(`${error.message}\n${trap.advice}`) : error
  })
  const settings = /^\s*\{\s*"/.test(text) ? parsed : await asWritten(parsed, text, file)
  if (!isRecord(settings)) throw new ConfigError(`${file} must be a mapping with the key apis, in YAML or JSON.`)
  if ('openapi' in settings || 'swagger' in settings) {
    throw new ConfigError(`${file} is an API's spec, not Keyhole's configuration. Pass it with --spec instead.`)
  }
  return settings
}
