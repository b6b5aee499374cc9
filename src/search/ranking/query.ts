import type { SearchedApi } from '../types.ts'
import { isManner, isQuestion, leadVerbOf, withParticleAfter, withVerbRepaired } from './lead-verb.ts'
import type { Role, Word } from './query-word.ts'
import { PRONOUNS, splitSteps } from './steps.ts'
import { asSum } from './sums.ts'
import type { Token } from './tokens.ts'
import { type Intent, isWriting } from './verbs.ts'
import { isPlural, isStopWord, termOf, wordSet } from './words.ts'

const SCOPE_OPENERS = wordSet('in on at to for from of into onto within under inside across do does did a an the')
const DETAIL_OPENERS = wordSet(`
  with without by per using via where whose that which who when while if as named called containing based sorted before
  after since until so through including matching is are was were ,`)
const SELF_PHRASE = /\b(?:current|authenticated|authorized|logged in|signed in) (?:user|account)/
const SELF_WORDS = wordSet('my mine me myself')
const READING_STARTS = wordSet('my our all latest recent newest next upcoming current available remaining')
const MANY = wordSet('all every list many multiple who')
/** They say that something is wanted, not what. */
const FILLER = wordSet(
  'new currently now right already endpoint api way able lets you like who help try trying over away along detail details information infos rid whole entire',
)

/** One thing that the query asks for. */
export interface Step {
  /** The words from which its sentence vector is made. */
  text: string
  words: Word[]
  intent: Intent
  /** The noun that the step is about. */
  object: Word | undefined
  wants: 'one' | 'many' | undefined
  self: boolean
  /** It refers to something by its proper name, which would have to be looked up. */
  hasName: boolean
  /** Its object belongs to an item that is given only by an id or a name, as in "the priority of OPS-42". */
  hasOwner: boolean
  /** It takes its verb, object or scope from another step. */
  borrows?: boolean
  /** The APIs that it names. */
  apis: SearchedApi[]
}

const isSilent = ({ text }: Token): boolean =>
  (isStopWord(text) && text !== 'who') || SELF_WORDS.has(text) || !/^[\p{L}\p{N}]/u.test(text)

function wordsOf(tokens: Token[], lead: ReturnType<typeof leadVerbOf>): Word[] {
  const hasOtherWords = !tokens.every(isSilent)
  let part: Role = 'object'
  let hasObject = false
  return tokens.map((token, i): Word => {
    const { text, kind } = token
    const term = termOf(text)
    if (i === lead?.position) return { text, term, role: lead.verb.generic ? 'genericVerb' : 'verb', silent: false }
    if (lead && i < lead.position && isManner(tokens, i))
      return { text, term, role: text.endsWith('ly') ? 'detail' : 'verb', silent: false, isOptional: true }
    if (hasObject && !kind && DETAIL_OPENERS.has(text)) part = 'detail'
    else if (hasObject && !kind && part === 'object' && SCOPE_OPENERS.has(text)) part = 'scope'
    const isFiller = FILLER.has(text) || (text === 'list' && tokens[i + 1]?.text === 'of')
    const role = kind === 'value' || kind === 'quote' || isFiller ? 'value' : part
    const silent = hasOtherWords ? isSilent(token) : text === ''
    hasObject ||= !silent && role === 'object'
    return { text, term, role, silent, isOptional: kind === 'name', isQuoted: kind === 'quote' }
  })
}

/** "my balance", "devices at a site": with no verb, such words ask to read. */
const namesData = (words: Word[]): boolean =>
  READING_STARTS.has(words[0]?.text ?? '') || isPlural(objectOf(words)?.text ?? '')

const objectOf = (words: Word[]): Word | undefined => words.findLast(({ role, silent }) => role === 'object' && !silent)

const isScopeNoun = ({ role, silent, isOptional }: Word): boolean => role === 'scope' && !silent && !isOptional

function readStep(all: Token[]): Step {
  const others = all.filter(({ kind }) => kind !== 'api')
  const inOrder = withVerbRepaired(others.every(isSilent) ? all : others)
  const position = leadVerbOf(inOrder)?.position
  const tokens = position === undefined ? inOrder : withParticleAfter(position, inOrder)
  const lead = leadVerbOf(tokens)
  const plain = wordsOf(tokens, lead)
  const asked = lead?.verb.intent ?? (isQuestion(tokens) || namesData(plain) ? 'read' : 'none')
  const sum = isWriting(asked) || asked === 'search' ? undefined : asSum(plain, lead !== undefined)
  const words = sum ?? plain
  const intent = sum ? 'list' : asked
  const object = objectOf(words)
  const upToObject = words.slice(0, object && words.indexOf(object)).map(({ text }) => text)
  const isMany = sum !== undefined || upToObject.some((text) => MANY.has(text)) || isPlural(object?.text ?? '')
  const [after, next] = object ? tokens.slice(words.indexOf(object) + 1) : []
  const hasId = after?.kind === 'value'
  const texts = tokens.filter(({ kind }) => !kind).map(({ text }) => text)
  return {
    text: all
      .map(({ text }) => text)
      .join(' ')
      .trim(),
    hasOwner: /^(?:of|on|for)$/.test(after?.text ?? '') && next?.kind !== undefined && !words.some(isScopeNoun),
    words,
    intent,
    object,
    wants: isMany ? 'many' : object && (hasId || (intent !== 'none' && intent !== 'search')) ? 'one' : undefined,
    self: texts.some((text) => SELF_WORDS.has(text) || text === 'i') || SELF_PHRASE.test(texts.join(' ')),
    hasName: tokens.some(({ kind }) => kind === 'name' || kind === 'quote'),
    apis: [...new Set(all.flatMap(({ apis = [] }) => apis))],
  }
}

/** "find an order and cancel it", "enable and start a job": a step without an object borrows its neighbour's. */
function withObject(step: Step, neighbours: Step[]): Step {
  const refers = ({ object, words }: Step): boolean => !object || words.some(({ text }) => PRONOUNS.has(text))
  if (!refers(step)) return step
  const lender = neighbours.find((other) => !refers(other)) ?? neighbours.find(({ object }) => object)
  if (!lender) return step
  const borrowed = lender.words.filter(({ role, silent }) => (role === 'object' || role === 'scope') && !silent)
  const borrower = { ...step, borrows: true, text: [step.text, ...borrowed.map(({ text }) => text)].join(' ') }
  if (!step.object)
    return { ...borrower, words: [...step.words, ...borrowed], object: lender.object, wants: lender.wants }
  return { ...borrower, words: [...step.words, ...borrowed.map((word): Word => ({ ...word, role: 'scope' }))] }
}

/** One wording of a query: as one step, and as its steps where it has several. */
export interface Wording {
  whole: Step
  steps: Step[]
}

export function parseWording(text: string, tokens: Token[]): Wording {
  const parts = splitSteps(tokens)
  const steps = parts.length > 1 ? parts.map((part) => ({ ...readStep(part.tokens), borrows: part.sharesVerb })) : []
  return {
    whole: { ...readStep(tokens), text },
    steps: steps.map((step, i) => withObject(step, [...steps.slice(0, i).reverse(), ...steps.slice(i + 1)])),
  }
}
