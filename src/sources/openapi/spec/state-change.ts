import type { Operation } from '../../../catalog/model.ts'
import { isReadMethod } from '../../../common/methods.ts'
import { NOUN_LIKE_VERBS, PLAIN_VERBS, READ_VERBS, REPORT_NOUNS, TUNNELS, USUAL_VERBS } from './state-words.ts'

type Described = Pick<Operation, 'method' | 'path' | 'operationId' | 'summary' | 'description'>

/** Markup and words that may stand before the verb of a summary. */
const LEAD_IN =
  /^(<[^>]*>|\W|(deprecated|beta|this|the|api|endpoint|method|operation|call|use|used|is|to|will|allows?|lets?|enables you|you|users?|can|permanently|immediately|manually|a?synchronously|force)\b)+/i
const NAMED_ACTION = /[?#&](?:action|method|cmd|command|op|operation|do)=([\w.-]+)/i

/** Every method but the reading ones, and a GET that the spec shows to change state. */
export function isWrite(operation: Described): boolean {
  return operation.method === 'GET' ? changesState(operation) : !isReadMethod(operation.method)
}

/** The name (path or operationId) and the prose are separate witnesses, since either alone often misleads. */
function changesState({ path, operationId = '', summary, description }: Described): boolean {
  const named = NAMED_ACTION.exec(path)?.[1]
  const action = actionWords(named ?? path.replace(/[?#].*/s, ''))
  // Where one path serves many actions, the action's name is all there is to go by.
  if (named && isVerb(action[0]) && action.length > 1) return true

  const id = wordsOf(operationId.slice(-200))
  const pathVerb = verbOf(action)
  const verbs = [pathVerb, verbOf(id)].filter((verb) => verb !== undefined)
  const isTunnel = action.some((word) => TUNNELS.has(word))
  if (verbs.length === 0 && !isTunnel && !named) return false

  const prose = [summary, description].flatMap((text) => text?.slice(0, 200) ?? [])
  const openers = prose.flatMap((text) => stemsOf(wordsOf(text.replace(LEAD_IN, ''))[0]))
  if (isTunnel && (id[0] === 'connect' || openers.includes('connect'))) return true
  if (openers.some((word) => READ_VERBS.has(word)) || prose.some((text) => /read-only|and reads/i.test(text)))
    return false
  const speaksOfChange = openers.some(isVerb)
  if (named && !READ_VERBS.has(action[0] ?? '') && (speaksOfChange || openers.includes(action[0] ?? ''))) return true
  // `get` proves nothing here: generators put the method in front of every operationId.
  if ([id[0], id.at(-1)].some((word = '') => word !== 'get' && READ_VERBS.has(word))) return false

  const isReport = stemsOf(action.at(-1)).some((word) => REPORT_NOUNS.has(word))
  if (pathVerb && PLAIN_VERBS.has(pathVerb) && !isReport) return true
  return verbs.some((verb) => (NOUN_LIKE_VERBS.has(verb) ? openers.includes(verb) : speaksOfChange))
}

function wordsOf(text: string): string[] {
  return text
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/\b(log|sign|shut|power|port)s?[\W_](out|off|down|forward)\b/g, '$1$2')
    .split(/[^a-z\d]+/)
    .filter(Boolean)
}

/** The word, and what it would be without a plural's or a verb's ending. */
const stemsOf = (word = ''): string[] => [
  word,
  word.replace(/s$/, ''),
  word.replace(/es$/, ''),
  word.replace(/ies$/, 'y'),
]

const isVerb = (word = ''): boolean => PLAIN_VERBS.has(word) || USUAL_VERBS.has(word) || NOUN_LIKE_VERBS.has(word)

/** The words of the last literal part of a path, which is where an action is named. */
function actionWords(path: string): string[] {
  const literal = path.slice(-200).replace(/\{[^}]*\}|\(.*\)|\.(json|xml|php|aspx?|do|cgi|html?|view)$/g, '')
  const words = wordsOf(literal.split(/[/.:]/).findLast((part) => /[a-z]/i.test(part)) ?? '')
  return words[0] === 'batch' || words[0] === 'bulk' ? words.slice(1) : words
}

/** The verb of change that a name starts or ends with, unless the name also has a verb of reading. */
function verbOf(words: string[]): string | undefined {
  return words.some((word) => READ_VERBS.has(word)) ? undefined : [words[0], words.at(-1)].find(isVerb)
}
