import { decodeText } from './decode.ts'
import { ConfigError, errorMessage } from './errors.ts'
import { createNumeralTags, type Numerals, unwrapDocument } from './yaml-numerals.ts'

const MB = 2 ** 20
const MOST_BYTES = 256 * MB
const DEEPEST = 256
/** Limits how much YAML aliases may expand a document. Each value counts as `VALUE_BYTES` plus its text. */
const MOST_ALIASED_BYTES = 64 * MB
const VALUE_BYTES = 16
/** YAML forbids these control characters, but pasted descriptions often contain them. */
const UNPRINTABLE = /[^\P{Cc}\t\n\r\x85]/gu

/** Throws if `size` is over the limit, so that a caller can refuse a document without reading it. */
export function checkDocumentSize(size: number, name: string): void {
  if (size <= MOST_BYTES) return
  throw new ConfigError(`${name} is ${Math.ceil(size / MB)} MB, and the limit is ${MOST_BYTES / MB} MB.`)
}

/**
 * Parses JSON or YAML, detected from the content. `name` identifies the document in error messages.
 * If `numerals` is given, it receives the text of the numbers in YAML.
 */
export async function parseDocument(bytes: Uint8Array, name: string, numerals?: Numerals): Promise<unknown> {
  checkDocumentSize(bytes.length, name)
  const text = withoutFence(decodeText(bytes))
  const otherKind = kindOfNonDocument(text.slice(0, 2000).trimStart())
  if (otherKind) throw new ConfigError(`${name} is ${otherKind}, where JSON or YAML was expected.`)
  if (!/\S/.test(text)) throw new ConfigError(`${name} is empty.`)
  if (!/^\s*([{[]|\/\/)/.test(text)) return parseYaml(text, name, numerals)
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (error) {
    const fault = new ConfigError(`${name} is not valid JSON: ${jsonFault(text, error)}.`)
    const isCutOff = !/[}\]]/.test(text.trimEnd().slice(-1))
    if (text.length > MB && isCutOff) throw fault
    // YAML's flow style also covers JSON with trailing commas or single quotes.
    return parseYaml(text.replace(/^[ \t]*\/\/.*$/gm, ''), name, numerals).catch(() => Promise.reject(fault))
  }
  if (!isWithin(value, DEEPEST)) throw tooDeep(name)
  return value
}

/** Removes the Markdown fence around a document pasted from a chat or a README. Line numbers do not change. */
function withoutFence(text: string): string {
  const opening = /^\s*```\w*/.exec(text)?.[0]
  return opening ? text.replace(opening.trimStart(), '').trimEnd().replace(/```$/, '') : text
}

function kindOfNonDocument(start: string): string | undefined {
  if (start.startsWith('<') && /<(!doctype html|html|head|body|script)\b/i.test(start)) {
    return 'an HTML page (documentation such as Swagger UI links to the file that it shows, and a sign-in page means that credentials are missing)'
  }
  if (/^<[?!a-z]/i.test(start)) return /wsdl/i.test(start) ? 'a WSDL description of a SOAP service' : 'XML'
  if (start.startsWith('%PDF')) return 'a PDF'
  if (start.startsWith('{\\rtf')) return 'rich text (RTF)'
  if (start.startsWith('PK\x03\x04')) return 'a ZIP archive or an Office document'
  if (start.startsWith('\x1f')) return 'a gzip archive'
  if (start.startsWith('version https://git-lfs')) return 'a Git LFS pointer (`git lfs pull` fetches the file)'
  return start.includes('\0') ? 'binary data' : undefined
}

/** Reports the error's position without quoting the text, because a configuration file holds secrets. */
function jsonFault(text: string, error: unknown): string {
  const message = errorMessage(error)
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length
  const position = Number(/ at position (\d+)/.exec(message)?.[1] ?? Number.NaN)
  if (/end of JSON/.test(message) || position >= text.trimEnd().length) {
    return `it is cut off at the end of line ${lineAt(text.trimEnd().length)}`
  }
  if (position >= 0) {
    const column = position - text.lastIndexOf('\n', position - 1)
    return `${message.replace(/( in JSON)? at position.*/s, '')} at line ${lineAt(position)}, column ${column}`
  }
  const [, token = 'Unexpected text', excerpt] = /^(.*?'.+?'), (?:\.{3})?"(.*)"(?:\.{3})? is not/s.exec(message) ?? []
  return excerpt ? `${token} near line ${lineAt(text.indexOf(excerpt) + excerpt.length / 2)}` : token
}

async function parseYaml(text: string, name: string, numerals?: Numerals): Promise<unknown> {
  const yaml = await import('js-yaml')
  const { loadAll, CORE_SCHEMA, mergeTag, YAMLException } = yaml
  const schema = CORE_SCHEMA.withTags(mergeTag, ...(numerals ? createNumeralTags(yaml, numerals) : []))
  let documents: unknown[]
  try {
    // The core schema keeps `NO` and `2024-01-01` as text. With `json`, a repeated key wins instead of failing.
    const options = { json: true, maxDepth: DEEPEST, maxTotalMergeKeys: MOST_ALIASED_BYTES / VALUE_BYTES }
    documents = loadAll(text.replace(UNPRINTABLE, ''), { ...options, schema }).map(unwrapDocument)
  } catch (error) {
    if (!(error instanceof YAMLException)) throw new ConfigError(`${name} is not valid YAML: ${errorMessage(error)}.`)
    if (error.reason.includes('maxDepth')) throw tooDeep(name)
    const place = error.mark ? ` at line ${error.mark.line + 1}, column ${error.mark.column + 1}` : ''
    const line = text.split('\n').findIndex((content) => /^ *([\w"'-]+:)?\xa0/.test(content)) + 1
    const likely = line > 0 ? ` Line ${line} has a no-break space where YAML needs a plain one.` : ''
    throw new ConfigError(`${name} is not valid YAML: ${error.reason}${place}.${likely}`)
  }
  const [value, ...others] = documents.filter((document) => document !== null && document !== undefined)
  if (value === undefined) throw new ConfigError(`${name} is empty.`)
  if (others.length > 0) throw new ConfigError(`${name} holds ${others.length + 1} YAML documents. Keep one in a file.`)
  checkAliases(value, text.length, name)
  return value
}

const tooDeep = (name: string): ConfigError => new ConfigError(`${name} is nested more than ${DEEPEST} levels deep.`)

function isWithin(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return true
  if (levels === 0) return false
  if (Array.isArray(value)) return value.every((child) => isWithin(child, levels - 1))
  // Unlike `Object.values`, this makes no array for each of a large spec's objects.
  for (const key in value) if (!isWithin((value as Record<string, unknown>)[key], levels - 1)) return false
  return true
}

/** Rejects a document that would be too large or deep with its aliases expanded, without expanding them. */
function checkAliases(document: unknown, textLength: number, name: string): void {
  const sizes = new Map<object, { bytes: number; levels: number }>()
  let aliasedBytes = -textLength
  const measure = (value: unknown, depth: number): { bytes: number; levels: number } => {
    if (typeof value !== 'object' || value === null) {
      const length = typeof value === 'string' ? value.length : 0
      aliasedBytes += length
      return { bytes: VALUE_BYTES + length, levels: 0 }
    }
    const known = sizes.get(value)
    if (depth + (known?.levels ?? 1) > DEEPEST) {
      throw new ConfigError(`${tooDeep(name).message} Does an alias contain itself? Use $ref for that.`)
    }
    aliasedBytes += known?.bytes ?? 0
    if (known) return known
    const size = { bytes: VALUE_BYTES, levels: 1 }
    for (const child of Object.values(value)) {
      const { bytes, levels } = measure(child, depth + 1)
      size.bytes += bytes
      size.levels = Math.max(size.levels, levels + 1)
    }
    sizes.set(value, size)
    return size
  }
  measure(document, 0)
  if (aliasedBytes <= MOST_ALIASED_BYTES) return
  throw new ConfigError(`The YAML aliases in ${name} expand to more than ${MOST_ALIASED_BYTES / MB} MB.`)
}
