import { listStems, mentionsChange, READ_VERBS, splitWords } from '../../catalog/state-words.ts'
import type { Tool } from './tools.ts'

/** `query` and `fetch` are left out: a query language can often write, and a fetch can reach any address. */
const NAME_VERBS = new Set(['get', 'list', 'search', 'find', 'read', 'retrieve', 'describe', 'lookup'])
const JOINS_ACTIONS = /^(and|or|then)$/
const LEAD_IN = /^\W*((use )?this tool( to)?|tool to)?/i

/** Returns the word that starts the names of most tools, as `slack` does in `slack_list_channels`. */
function findPrefix(tools: Tool[]): string | undefined {
  const firstWords = tools.map(({ name }) => splitWords(name)[0] ?? '')
  const isShared = (word: string): boolean =>
    firstWords.filter((other) => other === word).length > Math.max(tools.length / 2, 2)
  return [...new Set(firstWords)].find((word) => isShared(word) && !NAME_VERBS.has(word) && !mentionsChange(word))
}

/**
 * Returns the tools that are not marked either way, but look as if they only read: their names and descriptions both
 * start with a verb of reading, and mention no change. A false positive would send a write without approval, so any
 * doubt means no.
 */
export function findReadingTools(tools: Tool[]): Set<Tool> {
  const prefix = findPrefix(tools)
  function looksReadOnly({ name, description = '', annotations }: Tool): boolean {
    if (annotations?.readOnlyHint !== undefined || annotations?.destructiveHint) return false
    const words = splitWords(name).filter((word, at) => at > 0 || word !== prefix)
    const [sentence = ''] = description
      .slice(0, 500)
      .replace(LEAD_IN, '')
      .split(/[.!\n]\s/)
    const opening = splitWords(sentence)
    return (
      NAME_VERBS.has(words[0] ?? '') &&
      listStems(opening[0]).some((stem) => READ_VERBS.has(stem)) &&
      !words.some((word) => JOINS_ACTIONS.test(word)) &&
      ![...words, ...opening].some(mentionsChange)
    )
  }
  return new Set(tools.filter(looksReadOnly))
}
