import type { SearchedApi } from '../types.ts'
import type { Token } from './tokens.ts'
import { type Intent, verbOf } from './verbs.ts'
import type { ROLE_WEIGHTS } from './weights.ts'
import { isPlural, isStopWord, termOf, wordSet } from './words.ts'

const MOST_STEPS = 4
const JOINERS = wordSet('and then also , ;')
const SCOPE_OPENERS = wordSet('in on at to for from of into onto within under inside across')
const DETAIL_OPENERS = wordSet(`
  with without by using via where whose that which who when while if as named called containing based sorted before
  after since until so through including matching , (`)
const QUESTION_WORDS = wordSet('what which who whose where when is are was were does did has have how')
const SELF_WORDS = wordSet('my mine me myself')
const PRONOUNS = wordSet('it them its their')
const MANY = wordSet('all every list many multiple')
/** They say that something is wanted, not what. */
const FILLER = wordSet(
  'new currently now right already endpoint api way able let lets help try trying detail details information',
)

export type Role = keyof typeof ROLE_WEIGHTS

export interface Word {
  text: string
  term: string
  role: Role
  /** Counts only as part of a phrase. */
  silent: boolean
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

const isVerb = (token: Token | undefined): boolean =>
  token !== undefined && !token.kind && verbOf(termOf(token.text)) !== undefined

/** A step starts at a verb after "and", "then" or a comma. */
function splitSteps(tokens: Token[]): Token[][] {
  const steps: Token[][] = [[]]
  tokens.forEach((token, i) => {
    const starts = JOINERS.has(tokens[i - 1]?.text ?? '') && isVerb(token) && steps.length < MOST_STEPS
    const isNoun = isPlural(token.text) && !isPlural(tokens[0]?.text ?? '')
    if (starts && !isNoun) steps.push([])
    steps.at(-1)?.push(token)
  })
  return steps
}

const isSilent = ({ text }: Token): boolean => isStopWord(text) || SELF_WORDS.has(text) || !/^[\p{L}\p{N}]/u.test(text)

function isQuestion(tokens: Token[]): boolean {
  const [first = '', second = ''] = tokens.map(({ text }) => text)
  return QUESTION_WORDS.has(first) && !(first === 'how' && /^(?:to|do|can|would)$/.test(second))
}

/** The verb leads, or, as in a command line, it comes last. */
function verbAmong(tokens: Token[]): Token | undefined {
  const spoken = tokens.filter((token) => !isSilent(token) && (!FILLER.has(token.text) || token === tokens[0]))
  const [first, last] = [spoken[0], spoken.at(-1)]
  if (first && isVerb(first)) {
    const isNoun = isPlural(first.text) && (first !== tokens[0] || spoken.length === 1)
    if (!isNoun) return first
  }
  return last && isVerb(last) && !isPlural(last.text) && verbOf(last.text)?.generic ? last : undefined
}

function readStep(all: Token[]): Step {
  const others = all.filter(({ kind }) => kind !== 'api')
  const tokens = others.every(isSilent) ? all : others
  const asks = isQuestion(tokens)
  const verbToken = asks ? undefined : verbAmong(tokens)
  const verb = verbToken && verbOf(termOf(verbToken.text))
  const beforeObject: string[] = []
  let role: Role = 'object'
  let object: Word | undefined
  const words = tokens.map((token, i): Word => {
    const { text, kind } = token
    const term = termOf(text)
    if (token === verbToken) return { text, term, role: verb?.generic ? 'genericVerb' : 'verb', silent: false }
    if (object && !kind && DETAIL_OPENERS.has(text)) role = 'detail'
    else if (object && !kind && role === 'object' && SCOPE_OPENERS.has(text)) role = 'scope'
    const isFiller = FILLER.has(text) || (text === 'list' && tokens[i + 1]?.text === 'of')
    const word: Word = { text, term, role: kind === 'value' || isFiller ? 'value' : role, silent: isSilent(token) }
    if (role === 'object') {
      if (!object) beforeObject.push(text)
      if (!word.silent && word.role === 'object') object = word
    }
    return word
  })
  const many = beforeObject.some((text) => MANY.has(text)) || isPlural(object?.text ?? '')
  const texts = tokens.filter(({ kind }) => !kind).map(({ text }) => text)
  return {
    words,
    intent: verb?.intent ?? (asks ? 'read' : 'none'),
    object,
    wants: many ? 'many' : verb?.intent === 'list' || !object ? undefined : 'one',
    self:
      texts.some((text) => SELF_WORDS.has(text) || text === 'i') ||
      /\b(?:current|authenticated|authorized|logged in|signed in) (?:user|account)/.test(texts.join(' ')),
    hasName: tokens.some(({ kind }) => kind === 'name'),
    apis: [...new Set(all.flatMap(({ apis = [] }) => apis))],
  }
}

/** "find an order and cancel it", "enable and start a job": a step without an object borrows its neighbour's. */
function withObject(step: Step, neighbours: Step[]): Step {
  const refers = !step.object || step.words.some(({ text }) => PRONOUNS.has(text))
  const lender = refers ? neighbours.find(({ object }) => object) : undefined
  if (!lender) return step
  const borrowed = lender.words.filter(({ role, silent }) => role === 'object' && !silent)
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
