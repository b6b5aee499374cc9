import { MASKED } from '../../common/masked.ts'

/** Short secrets also occur in ordinary data, so they are masked only as whole words, and the shortest not at all. */
const SHORTEST_ANYWHERE = 8
const SHORTEST = 4
/** No escape makes one byte of a secret longer than this. */
const LONGEST_ESCAPE = 16

export interface Mask {
  /** Bytes that have none of these hold no secret. */
  needles: readonly Buffer[]
  text(text: string): string
  /** Returns the same buffer if it holds no secret. */
  bytes(bytes: Buffer): Buffer
  stream(chunks: AsyncIterable<Buffer>, onMasked: () => void): AsyncIterable<Buffer>
}

/** One way to write a secret: `pattern` finds it in bytes read as Latin-1, and cannot match without `anchor`. */
interface Spelling {
  anchor: string
  pattern: string
}

const hex = (code: number, width: number): string =>
  code
    .toString(16)
    .padStart(width, '0')
    .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`)

/** Matches a character as is, percent-encoded once or twice, escaped in JSON, or as an HTML entity. */
function buildEscapePattern(character: string): string {
  if (/[A-Za-z0-9]/.test(character)) return character
  const bytes = [...Buffer.from(character)]
  const code = character.codePointAt(0) ?? 0
  const forms = [
    `${/["\\/]/.test(character) ? '\\\\{0,3}' : ''}${bytes.map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('')}`,
    bytes.map((byte) => `%(?:25)?${hex(byte, 2)}`).join(''),
    Array.from({ length: character.length }, (_, i) => `\\\\{1,2}u${hex(character.charCodeAt(i), 4)}`).join(''),
    `&(?:#0*${code}|#x0*${hex(code, 1)}|[a-z]{2,6});`,
    ...(character === ' ' ? ['\\+'] : []),
  ]
  return `(?:${forms.join('|')})`
}

/** Escaping leaves letters and digits alone, so their longest run is in every escaped form. */
function createSpelling(text: string, write: (character: string) => string = buildEscapePattern): Spelling {
  const anchor = text.split(/[^A-Za-z0-9]+/).reduce((longest, run) => (run.length > longest.length ? run : longest))
  return { anchor, pattern: [...text].map(write).join('') }
}

/** Within longer base64, a secret starts at one of three offsets. The characters at its edges depend on its neighbours. */
function base64Spellings(bytes: Buffer): Spelling[] {
  const eitherAlphabet = (digit: string): string =>
    digit === '+' ? `(?:-|${buildEscapePattern(digit)})` : digit === '/' ? `(?:_|${buildEscapePattern(digit)})` : digit
  return [0, 1, 2].map((offset) => {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64')
    const own = encoded.slice(Math.ceil((offset * 8) / 6), Math.floor(((offset + bytes.length) * 8) / 6))
    return createSpelling(own, eitherAlphabet)
  })
}

function listSpellings(secret: string): Spelling[] {
  if (secret.length < SHORTEST) return []
  const plain = createSpelling(secret)
  if (secret.length < SHORTEST_ANYWHERE) {
    return [{ ...plain, pattern: `(?<![A-Za-z0-9])${plain.pattern}(?![A-Za-z0-9])` }]
  }
  const bytes = Buffer.from(secret)
  const digits = bytes.toString('hex')
  const hexSpellings = [...new Set([digits, digits.toUpperCase()])].map((text) => createSpelling(text))
  return [plain, ...base64Spellings(bytes), ...hexSpellings]
}

/** Hides `secrets` as they stand, escaped for a URL, JSON or HTML, and in base64 or hexadecimal. */
export function createMask(secrets: readonly string[]): Mask {
  const spellings = [...new Set(secrets)]
    .sort((a, b) => b.length - a.length)
    .flatMap(listSpellings)
    .map(({ anchor, pattern }) => ({ anchor, needle: Buffer.from(anchor), pattern: new RegExp(pattern, 'g') }))

  function bytes(input: Buffer): Buffer {
    const suspects = spellings.filter(({ needle }) => input.includes(needle))
    if (suspects.length === 0) return input
    const before = input.toString('latin1')
    const masked = suspects.reduce((text, { pattern }) => text.replace(pattern, MASKED), before)
    return masked === before ? input : Buffer.from(masked, 'latin1')
  }
  const text = (input: string): string =>
    spellings.some(({ anchor }) => input.includes(anchor)) ? bytes(Buffer.from(input)).toString() : input

  /** Holds back the end of each chunk, because a secret may begin there. */
  async function* stream(chunks: AsyncIterable<Buffer>, onMasked: () => void): AsyncGenerator<Buffer> {
    const overlap = LONGEST_ESCAPE * Math.max(0, ...secrets.map((secret) => Buffer.byteLength(secret)))
    let held: Buffer = Buffer.alloc(0)
    for await (const chunk of chunks) {
      const joined = held.length > 0 ? Buffer.concat([held, chunk]) : chunk
      const masked = bytes(joined)
      if (masked !== joined) onMasked()
      const safeLength = Math.max(0, masked.length - overlap)
      held = masked.subarray(safeLength)
      yield masked.subarray(0, safeLength)
    }
    yield held
  }
  return { needles: spellings.map(({ needle }) => needle), text, bytes, stream }
}

export function maskValues(mask: Mask, values: Record<string, string>): Record<string, string> {
  const masked: Record<string, string> = {}
  for (const name in values) masked[mask.text(name)] = mask.text(values[name] ?? '')
  return masked
}
