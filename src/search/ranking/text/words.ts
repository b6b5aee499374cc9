const ASCII_ONLY = /^[\0-\x7f]*$/
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]/g
const SPACELESS = '\\p{sc=Han}\\p{sc=Hira}\\p{sc=Kana}ー\\p{sc=Hang}\\p{sc=Thai}\\p{sc=Laoo}\\p{sc=Khmr}\\p{sc=Mymr}'
const ANY_WORD = new RegExp(`([${SPACELESS}]+)|(?:(?![${SPACELESS}])[\\p{L}\\p{N}\\p{M}])+`, 'gu')
const STARTS_SPACELESS = new RegExp(`^[${SPACELESS}]`, 'u')
const IDEOGRAPH = /\p{sc=Han}/gu
const PLAIN_LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', ς: 'σ' }
const MAX_WORD_LENGTH = 48

export const toWordSet = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/))

const STOP_WORDS = toWordSet(`
  a an the this that these those it its of in on at to for from by with within without into onto as about via per and or
  but if then than so not no nor is are was were be been being am do does did has have had can could will would shall
  should may might must i we you he she they them their his her your our us my mine s t e g etc which what who whom whose
  when where why how there here any some each every all also only just more most much many other another such very too
  specific specified given particular certain existing single please want need using use used up out off down
  el los las del un una le la les du des de et der die das den dem und ein eine il di da`)

export const isStopWord = (word: string): boolean => STOP_WORDS.has(word)

/** Whether `word` is in a script that is written without spaces. */
export const isSpaceless = (word: string): boolean => word.charCodeAt(0) > 0x7f && STARTS_SPACELESS.test(word)

export const listIdeographs = (word: string): string[] => word.match(IDEOGRAPH) ?? []

const isWordLength = (word: string): boolean => word.length <= MAX_WORD_LENGTH

const isUpper = (code: number): boolean => code >= 0x41 && code <= 0x5a
const isLower = (code: number): boolean => code >= 0x61 && code <= 0x7a
const isDigit = (code: number): boolean => code >= 0x30 && code <= 0x39

/** Whether a word starts at the capital at `at`: `getUser`, `DNSRecord`, but not `URLs`, `IPv6` or `OAuth`. */
function startsAtCapital(text: string, at: number, start: number): boolean {
  if (!isUpper(text.charCodeAt(at - 1))) return true
  if (!isLower(text.charCodeAt(at + 1)) || at - start < 2) return false
  return text[at + 1] !== 's' || isLower(text.charCodeAt(at + 2))
}

/** Works on character codes, because indexing spends much of its time here. */
function splitAsciiWords(text: string): string[] {
  const lower = text.toLowerCase()
  const words: string[] = []
  let start = 0
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : 0
    if (isLower(code) || isDigit(code)) continue
    const isCapital = isUpper(code)
    if (isCapital && (at === start || !startsAtCapital(text, at, start))) continue
    if (at > start && at - start <= MAX_WORD_LENGTH) words.push(lower.slice(start, at))
    start = isCapital ? at : at + 1
  }
  return words
}

function listBigrams(run: string): string[] {
  const characters = [...run]
  return characters.length === 1 ? characters : characters.slice(1).map((second, i) => characters[i] + second)
}

/** Returns lower-case words without accents. Identifiers are split; text without spaces gives overlapping pairs of characters. */
export function splitWords(text: string): string[] {
  if (ASCII_ONLY.test(text)) return splitAsciiWords(text)
  const plain = text.normalize('NFKD').replace(ACCENTS, '').normalize('NFC')
  return [...plain.matchAll(ANY_WORD)].flatMap(([run, spaceless]) => {
    if (spaceless) return listBigrams(run)
    if (ASCII_ONLY.test(run)) return splitAsciiWords(run)
    const lower = run.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase()
    return lower
      .replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
      .split(' ')
      .filter(isWordLength)
  })
}

const IRREGULAR_PLURALS = new Map([
  ['people', 'person'],
  ['children', 'child'],
  ['indices', 'index'],
  ['analyses', 'analysi'],
  ['news', 'news'],
])

const stripS = (word: string): string =>
  word.length > 2 && word.endsWith('s') && !word.endsWith('ss') ? word.slice(0, -1) : word

/** Returns the form in which a word is indexed. It is the same for singular and plural, and is not always a word. */
export function toTerm(word: string): string {
  // Arabic and Hebrew join their article to the noun.
  if (word.charCodeAt(0) > 0x5cf) return word.replace(/^(?:ال|ה)(?=...)/, '')
  const term = IRREGULAR_PLURALS.get(word) ?? stripS(word)
  if (term.length < 4 || !term.endsWith('e')) return term
  if (term.endsWith('ie')) return `${term.slice(0, -2)}y`
  return /(?:..[^s]s|ss|x|ch|sh)e$/.test(term) ? stripS(term.slice(0, -1)) : term
}

export const isPlural = (word: string): boolean =>
  /^(?:people|children|skus|menus|cpus|gpus|emojis|wikis|apis|uris|kpis)$/.test(word) ||
  (/[^sui]s$/.test(word) && !/^(?:dns|tls|sms|aws|os|alias)$/.test(word))

/** Returns the start of a description, without markup and links. */
export const stripMarkup = (text: string, length: number): string =>
  text.slice(0, length).replace(/<[^<>]*>|\]\([^()]*\)|https?:\/\/\S+/g, ' ')

const isNumber = (word: string): boolean => isDigit(word.charCodeAt(0)) && /^\d+$/.test(word)

/** Returns the terms of `text` in order, without stop words and bare numbers. */
export function extractTerms(text: string): string[] {
  const terms: string[] = []
  for (const word of splitWords(text)) if (!STOP_WORDS.has(word) && !isNumber(word)) terms.push(toTerm(word))
  return terms
}

const SUFFIXES: [RegExp, string][] = [
  [/ifi(?:cation|ed|er)$/, 'if'],
  [/iption$/, 'ib'],
  [/ission$/, 'it'],
  [/i[sz](?:ation|ed|er|ing|e)$/, 'iz'],
  [/(?<=.{4})(?:ation|ating|ated|ator|ate|ment|ance|ence|ant|able|ity|ive|ion|al|ly)$/, ''],
  [/(?<=.{3})(?:ing|ied|ed|er|or|ee|e|y)$/, ''],
]

function stripSuffix(term: string): string {
  const [suffix, replacement] = SUFFIXES.find(([pattern]) => pattern.test(term)) ?? []
  return suffix ? term.replace(suffix, replacement ?? '') : term
}

/** Returns what the forms of one word share: `approve`, `approved` and `approval` give `approv`. */
export function toStem(term: string): string {
  const stem = stripSuffix(term)
  // `filtering` is stripped twice, so that it ends up with the same stem as `filter`.
  const shortened = /(?:ed|ing)$/.test(term) && /(?:er|or|ment|ion)$/.test(stem) ? stripSuffix(stem) : stem
  return shortened.replace(/(?<=..)([bdglmnprt])\1$/, '$1')
}

/** FNV-1a. The index holds hashes of methods, operationIds and path segments instead of the strings. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  return hash >>> 0
}

/** Gives the same hash for `ListQueues`, `list_queues` and "list queues". */
export const hashName = (name: string): number => hashText(name.toLowerCase().replace(/[\s_./-]+/g, ''))
