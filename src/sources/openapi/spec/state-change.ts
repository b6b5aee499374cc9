import type { Operation } from '../../../catalog/model.ts'
import {
  listStems,
  NOUN_LIKE_VERBS,
  PLAIN_VERBS,
  READ_VERBS,
  REPORT_NOUNS,
  splitWords,
  TUNNELS,
  USUAL_VERBS,
} from '../../../catalog/state-words.ts'
import { isReadMethod } from '../../../common/methods.ts'

type Described = Pick<Operation, 'method' | 'path' | 'operationId' | 'summary' | 'description'>

/** Markup and words that may stand before the verb of a summary. */
export const LEAD_IN =
  /^(<[^>]*>|\W|(deprecated|beta|this|the|api|endpoint|method|operation|call|use|used|is|to|will|allows?|lets?|enables you|you|users?|can|permanently|immediately|manually|a?synchronously|force)\b)+/i
const NAMED_ACTION = /[?#&](?:action|method|cmd|command|op|operation|do)=([\w.-]+)/i

/** An operation is a write unless its method only reads. A GET is one too if the spec shows that it changes state. */
export function isWrite(operation: Described): boolean {
  return operation.method === 'GET' ? changesState(operation) : !isReadMethod(operation.method)
}

/** Weighs both the name (path or operationId) and the prose, because either alone often misleads. */
function changesState({ path, operationId = '', summary, description }: Described): boolean {
  const named = NAMED_ACTION.exec(path)?.[1]
  const action = actionWords(named ?? path.replace(/[?#].*/s, ''))
  // If one path serves many actions, as in `/?Action=DeleteUser`, the action's name is the only evidence.
  if (named && isVerb(action[0]) && action.length > 1) return true

  const id = splitWords(operationId.slice(-200))
  const pathVerb = findVerb(action)
  const verbs = [pathVerb, findVerb(id)].filter((verb) => verb !== undefined)
  const isTunnel = action.some((word) => TUNNELS.has(word))
  if (verbs.length === 0 && !isTunnel && !named) return false

  const prose = [summary, description].flatMap((text) => text?.slice(0, 200) ?? [])
  const openers = prose.flatMap((text) => listStems(splitWords(text.replace(LEAD_IN, ''))[0]))
  if (isTunnel && (id[0] === 'connect' || openers.includes('connect'))) return true
  if (openers.some(isReadVerb) || prose.some((text) => /read-only|and reads/i.test(text))) return false
  const speaksOfChange = openers.some(isVerb)
  if (named && !isReadVerb(action[0]) && (speaksOfChange || openers.includes(action[0] ?? ''))) return true
  // `get` proves nothing here: generators put the method in front of every operationId.
  if ([id[0], id.at(-1)].some((word) => word !== 'get' && isReadVerb(word))) return false

  const isReport = listStems(action.at(-1)).some((word) => REPORT_NOUNS.has(word))
  if (pathVerb && PLAIN_VERBS.has(pathVerb) && !isReport) return true
  return verbs.some((verb) => (NOUN_LIKE_VERBS.has(verb) ? openers.includes(verb) : speaksOfChange))
}

const isReadVerb = (word = ''): boolean => READ_VERBS.has(word)
export const isVerb = (word = ''): boolean =>
  PLAIN_VERBS.has(word) || USUAL_VERBS.has(word) || NOUN_LIKE_VERBS.has(word)

/** The words of the last literal part of a path, which is where an action is named. */
function actionWords(path: string): string[] {
  const literal = path.slice(-200).replace(/\{[^}]*\}|\(.*\)|\.(json|xml|php|aspx?|do|cgi|html?|view)$/g, '')
  const words = splitWords(literal.split(/[/.:]/).findLast((part) => /[a-z]/i.test(part)) ?? '')
  return words[0] === 'batch' || words[0] === 'bulk' ? words.slice(1) : words
}

/** Returns the write verb that a name starts or ends with, unless the name also has a read verb. */
function findVerb(words: string[]): string | undefined {
  return words.some(isReadVerb) ? undefined : [words[0], words.at(-1)].find(isVerb)
}
