import { clipWords, plainText } from './prose.ts'

const QUOTED = /[`'"“]{1,2}[^\s`'"“”]{1,40}[`'"”]{1,2}|<code>[^\s<]{1,40}<\/code>/.source
const UPPER_CASE = /\b[A-Z][A-Z\d_]{1,30}\b/.source
const listPattern = (item: string): string =>
  `(?:${item})(?:(?: \\(default\\))?(?:,? (?:or|and) |, ?| ?\\| ?)(?:${item}))+`
/** Upper-case words may be acronyms, so they count as values only after words such as "one of". */
const LIST = new RegExp(`${listPattern(QUOTED)}|(?<=(?:\\b(?:be|[Ee]ither|are|one of)|:) )${listPattern(UPPER_CASE)}`)
const BULLET = new RegExp(`^[ \\t]*[*+-] +\\**(${QUOTED})`, 'gm')
/** A list that follows one of these words names other fields or a condition, not values. */
const NOT_VALUES = /\b(?:cannot|not|unless|if|when|with|without|both|requires?|required)\b[^:]*$/i
const MAX_INTRO = 32
const MAX_LIST = 160

/** Extracts the values that a description lists, with the words that introduce them: "Can be open or closed". */
export function findListedValues(description: string): string | undefined {
  const bullets = description.includes('\n') ? Array.from(description.matchAll(BULLET), ([, value]) => value) : []
  if (bullets.length > 1) return clipWords(plainText(bullets.join(', ')), MAX_LIST)
  const list = LIST.exec(description)
  if (!list) return undefined
  const before = plainText(description.slice(0, list.index)).replace(/^.*[.!?](?<!e\.g\.|i\.e\.)(?: |$)/, '')
  if (NOT_VALUES.test(before)) return undefined
  const intro = before.length > MAX_INTRO ? before.slice(-MAX_INTRO).replace(/^\S* /, '') : before
  const close = /\([^)]*$/.test(intro) ? ')' : ''
  return clipWords(`${intro} ${plainText(list[0])}${close}`.trim(), MAX_INTRO + MAX_LIST)
}
