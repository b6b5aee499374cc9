import type { SearchedApi } from '../types.ts'
import { isQuestion, leadVerbOf, PARTICLES, verbAt, withVerbRepaired } from './lead-verb.ts'
import { asSum } from './sums.ts'
import { thesaurus } from './thesaurus.ts'
import type { Token } from './tokens.ts'
import { type Intent, isWriting } from './verbs.ts'
import type { ROLE_WEIGHTS } from './weights.ts'
import { isPlural, isStopWord, termOf, wordSet } from './words.ts'

const MOST_STEPS = 5
const JOINERS = wordSet('and then also , ;')
const SCOPE_OPENERS = wordSet('in on at to for from of into onto within under inside across do does did a an the')
const DETAIL_OPENERS = wordSet(`
  with without by per using via where whose that which who when while if as named called containing based sorted before
  after since until so through including matching is are was were ,`)
const SELF_PHRASE = /\b(?:current|authenticated|authorized|logged in|signed in) (?:user|account)/
const SELF_WORDS = wordSet('my mine me myself')
const READING_STARTS = wordSet('my our all latest recent')
const PRONOUNS = wordSet('it them its their')
const MANY = wordSet('all every list many multiple who')
/** They say that something is wanted, not what. */
const FILLER = wordSet(
  'new currently now right already endpoint api way able lets you like who help try trying detail details information',
)

export type Role = keyof typeof ROLE_WEIGHTS

export interface Word {
  text: string
  term: string
  role: Role
  /** Counts only as part of a phrase. */
  silent: boolean
  /** It is no loss if no API knows it, as with a proper name. */
  isOptional?: boolean
  /** To be taken as written. */
  isQuoted?: boolean
}

/** One thing that the query asks for. */
export interface Step {
  words: Word[]
  intent: Intent
  /** The noun that the step is about. */
  object: Word | undefined
  wants: 'one' | 'many' | undefined
  self: boolean
  /** It refers to something by its proper name, which would have to be looked up. */
  hasName: boolean
  /** The APIs that it names. */
  apis: SearchedApi[]
}

/** A step starts at a verb after "and", "then" or a comma. */
function splitSteps(tokens: Token[]): Token[][] {
  const steps: Token[][] = [[]]
  tokens.forEach((token, i) => {
    const starts = JOINERS.has(tokens[i - 1]?.text ?? '') && verbAt(tokens, i) && steps.length < MOST_STEPS
    if (starts) steps.push([])
    steps.at(-1)?.push(token)
  })
  return steps
}

const isSilent = ({ text }: Token): boolean =>
  (isStopWord(text) && text !== 'who') || SELF_WORDS.has(text) || !/^[\p{L}\p{N}]/u.test(text)

/** "turn the light off" as "turn off the light", unless the particle ends a phrase, as in "money back". */
function withParticleAfter(verb: number, tokens: Token[]): Token[] {
  const particle = tokens.findIndex(({ text }, i) => i > verb && i <= verb + 4 && PARTICLES.has(text))
  const token = tokens[particle]
  const isPhrase = thesaurus().alternatives.has(`${termOf(tokens[particle - 1]?.text ?? '')} ${token?.text}`)
  return token && !isPhrase ? tokens.toSpliced(particle, 1).toSpliced(verb + 1, 0, token) : tokens
}

function wordsOf(tokens: Token[], lead: ReturnType<typeof leadVerbOf>): Word[] {
  const hasOtherWords = !tokens.every(isSilent)
  let part: Role = 'object'
  let hasObject = false
  let inBrackets = false
  return tokens.map((token, i): Word => {
    const { text, kind } = token
    const term = termOf(text)
    if (i === lead?.position) return { text, term, role: lead.verb.generic ? 'genericVerb' : 'verb', silent: false }
    if (text === '(' || text === ')') inBrackets = text === '('
    if (hasObject && !kind && DETAIL_OPENERS.has(text)) part = 'detail'
    else if (hasObject && !kind && part === 'object' && SCOPE_OPENERS.has(text)) part = 'scope'
    const isFiller = FILLER.has(text) || (text === 'list' && tokens[i + 1]?.text === 'of')
    const role = kind === 'value' || kind === 'quote' || isFiller ? 'value' : inBrackets && hasObject ? 'detail' : part
    const silent = hasOtherWords ? isSilent(token) : text === ''
    hasObject ||= !silent && role === 'object'
    return { text, term, role, silent, isOptional: kind === 'name', isQuoted: kind === 'quote' }
  })
}

function readStep(all: Token[]): Step {
  const others = all.filter(({ kind }) => kind !== 'api')
  const inOrder = withVerbRepaired(others.every(isSilent) ? all : others)
  const lead = leadVerbOf(inOrder)
  const tokens = lead ? withParticleAfter(lead.position, inOrder) : inOrder
  const asked = lead?.verb.intent ?? (isQuestion(tokens) || READING_STARTS.has(tokens[0]?.text ?? '') ? 'read' : 'none')
  const plain = wordsOf(tokens, lead)
  const sum = isWriting(asked) || asked === 'search' ? undefined : asSum(plain)
  const words = sum ?? plain
  const intent = sum ? 'list' : asked
  const objects = words.filter(({ role, silent }) => role === 'object' && !silent)
  const object =
    objects.find(({ text }, i) => isPlural(text) && /(?:ed|ing)$/.test(objects[i + 1]?.text ?? '')) ?? objects.at(-1)
  const upToObject = words.slice(0, object && words.indexOf(object)).map(({ text }) => text)
  const isMany = sum !== undefined || upToObject.some((text) => MANY.has(text)) || isPlural(object?.text ?? '')
  const hasId = object !== undefined && tokens[words.indexOf(object) + 1]?.kind === 'value'
  const texts = tokens.filter(({ kind }) => !kind).map(({ text }) => text)
  return {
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
  const refers = !step.object || step.words.some(({ text }) => PRONOUNS.has(text))
  const lender = refers ? neighbours.find(({ object }) => object) : undefined
  if (!lender) return step
  const borrowed = lender.words.filter(({ role, silent }) => (role === 'object' || role === 'scope') && !silent)
  if (!step.object) return { ...step, words: [...step.words, ...borrowed], object: lender.object, wants: lender.wants }
  return { ...step, words: [...step.words, ...borrowed.map((word): Word => ({ ...word, role: 'scope' }))] }
}

/** The query as one step, and as its steps where it has several. */
export function readQuery(tokens: Token[]): { whole: Step; steps: Step[] } {
  const parts = splitSteps(tokens)
  const steps = parts.length > 1 ? parts.map(readStep) : []
  return {
    whole: readStep(tokens),
    steps: steps.map((step, i) => withObject(step, [...steps.slice(0, i).reverse(), ...steps.slice(i + 1)])),
  }
}
