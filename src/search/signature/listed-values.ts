import { clipWords, plainText } from './prose.ts'

const QUOTED = /[`'"“]{1,2}[^\s`'"“”]{1,40}[`'"”]{1,2}|<code>[^\s<]{1,40}<\/code>/.source
const SHOUTED = /\b[A-Z][A-Z\d_]{1,30}\b/.source
const listOf = (item: string): string => `(?:${item})(?:(?: \\(default\\))?(?:,? (?:or|and) |, ?| ?\\| ?)(?:${item}))+`
/** Capitals alone may be acronyms, so they count only after a word that announces values. */
const LIST = new RegExp(`${listOf(QUOTED)}|(?<=(?:\\b(?:be|[Ee]ither|are|one of)|:) )${listOf(SHOUTED)}`)
const BULLET = new RegExp(`^[ \\t]*[*+-] +\\**(${QUOTED})`, 'gm')
/** What follows these names other fields, or a condition. */
const NOT_VALUES = /\b(?:cannot|not|unless|if|when|with|without|both|requires?|required)\b[^:]*$/i
const LONGEST_LEAD = 32
const LONGEST_LIST = 160

/** The values that a description lists, with the few words that introduce them. */
export function listedValues(description: string): string | undefined {
  const bullets = description.includes('\n') ? Array.from(description.matchAll(BULLET), ([, value]) => value) : []
  if (bullets.length > 1) return clipWords(plainText(bullets.join(', ')), LONGEST_LIST)
  const list = LIST.exec(description)
  if (!list) return undefined
  const before = plainText(description.slice(0, list.index)).replace(/^.*[.!?](?<!e\.g\.|i\.e\.)(?: |$)/, '')
  if (NOT_VALUES.test(before)) return undefined
  const lead = before.length > LONGEST_LEAD ? before.slice(-LONGEST_LEAD).replace(/^\S* /, '') : before
  const close = /\([^)]*$/.test(lead) ? ')' : ''
  return clipWords(`${lead} ${plainText(list[0])}${close}`.trim(), LONGEST_LEAD + LONGEST_LIST)
}
