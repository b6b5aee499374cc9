import { isPlural, toWordSet } from '../text/words.ts'
import type { Word } from './types.ts'

const AGGREGATE_WORDS = toWordSet(`
  total sum average avg mean median top most least many per breakdown distribution trend histogram percentage
  highest lowest largest smallest biggest longest shortest oldest best worst`)

/**
 * A script works out "revenue of orders by country" or "average rating" from a list. This makes the thing listed the
 * object, and what is measured a detail. Returns undefined if the words ask for no such aggregate.
 */
export function parseAggregate(words: Word[], hasVerb: boolean): Word[] | undefined {
  const listed = words.findLastIndex(
    ({ text, role, isIgnored }) => !isIgnored && (role === 'object' || role === 'scope') && isPlural(text),
  )
  const isAggregateWord = ({ text }: Word, i: number): boolean =>
    AGGREGATE_WORDS.has(text) || (text === 'number' && words[i + 1]?.text === 'of' && listed > i)
  const isGrouped = words.some(
    ({ text }, at) => text === 'by' && at > 0 && words[at + 1]?.text !== 'id' && (at === listed + 1 || !hasVerb),
  )
  if (!isGrouped && !words.some(isAggregateWord)) return undefined
  const measureEnd = words.findLastIndex(({ text }, i) => i < listed && /^(?:of|from|for|to)$/.test(text))
  return words.map((word, i): Word => {
    if (isAggregateWord(word, i)) return { ...word, role: 'detail', isOptional: true }
    if (word.role !== 'object' && word.role !== 'scope') return word
    if (i < measureEnd) return { ...word, role: 'detail', isOptional: true }
    return i <= listed ? { ...word, role: 'object' } : word
  })
}
