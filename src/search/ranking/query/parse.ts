import type { Vocabulary } from '../indexing/vocabulary.ts'
import { isWriting } from '../text/verbs.ts'
import { isPlural, isStopWord, toTerm, toWordSet } from '../text/words.ts'
import { parseAggregate } from './aggregates.ts'
import { correctVerbTypo, findMainVerb, isAdverb, isQuestion, mergeUndoing, moveParticleToVerb } from './main-verb.ts'
import { moveLoopsAfterVerbs, PRONOUNS, splitSteps } from './split-steps.ts'
import type { Token } from './tokens.ts'
import type { Role, Step, Word, Wording } from './types.ts'

const MAX_TOKENS = 300
const MAX_STEPS = 20
/** After the object, these words start the scope or a detail. settings.ts explains the roles. */
const SCOPE_OPENERS = toWordSet('in on at to for from of into onto within under inside across do does did a an the')
const DETAIL_OPENERS = toWordSet(`
  with without by per using via where whose that which who when while if as named called containing based sorted before
  after since until so through including matching is are was were ,`)
/** The "me" of "show me" and the "I" of "how do I" do not make a query about the caller. */
const ABOUT_SELF =
  /\b(?:my|mine|myself|(?<!^(?:show|give|tell|get) )me|(?<!^how (?:do|can) )i(?! want| need))\b|\b(?:current|authenticated|authorized|logged in|signed in) (?:user|account)/
const SELF_WORDS = toWordSet('my mine me myself')
const READING_STARTS = toWordSet('my our all latest recent newest next upcoming current available remaining')
const MANY = toWordSet('all every list many multiple who')
/** These words say that something is wanted, but not what, so they count as little as a value does. */
const FILLER = toWordSet(
  'new currently now right already endpoint api way able lets you like who help try trying over away along detail details information infos rid whole entire',
)

const isIgnorable = ({ text }: Token): boolean =>
  (isStopWord(text) && text !== 'who') || SELF_WORDS.has(text) || !/^[\p{L}\p{N}]/u.test(text)

function assignRoles(tokens: Token[], mainVerb: ReturnType<typeof findMainVerb>): Word[] {
  const hasOtherWords = !tokens.every(isIgnorable)
  let part: Role = 'object'
  let hasObject = false
  return tokens.map((token, i): Word => {
    const { text, kind } = token
    const term = toTerm(text)
    if (i === mainVerb?.position)
      return { text, term, role: mainVerb.verb.isGeneric ? 'genericVerb' : 'verb', isIgnored: false }
    if (mainVerb && i < mainVerb.position && isAdverb(tokens, i))
      return { text, term, role: text.endsWith('ly') ? 'detail' : 'verb', isIgnored: false, isOptional: true }
    if (hasObject && !kind && DETAIL_OPENERS.has(text)) part = 'detail'
    else if (hasObject && !kind && part === 'object' && SCOPE_OPENERS.has(text)) part = 'scope'
    const isFiller = FILLER.has(text) || (text === 'list' && tokens[i + 1]?.text === 'of')
    const role = kind === 'value' || kind === 'quote' || isFiller ? 'value' : part
    const isIgnored = hasOtherWords ? isIgnorable(token) : text === ''
    hasObject ||= !isIgnored && role === 'object'
    return { text, term, role, isIgnored, isOptional: kind === 'name', isQuoted: kind === 'quote' }
  })
}

/** Whether words without a verb ask to read, as "my balance" and "devices at a site" do. */
const impliesRead = (words: Word[]): boolean =>
  READING_STARTS.has(words[0]?.text ?? '') ||
  words.some(({ role, text }) => role === 'object' && isPlural(text) && !isStopWord(text))

const findObject = (words: Word[]): Word | undefined =>
  words.findLast(({ role, isIgnored }) => role === 'object' && !isIgnored)

const isScopeNoun = ({ role, isIgnored, isOptional }: Word): boolean => role === 'scope' && !isIgnored && !isOptional

function parseStep(all: Token[], vocabulary: Vocabulary): Step {
  const others = all.filter(({ kind }) => kind !== 'api')
  const inOrder = mergeUndoing(correctVerbTypo(others.every(isIgnorable) ? all : others, vocabulary))
  const position = findMainVerb(inOrder)?.position
  const tokens = position === undefined ? inOrder : moveParticleToVerb(position, inOrder)
  const mainVerb = findMainVerb(tokens)
  const plain = assignRoles(tokens, mainVerb)
  const asked = mainVerb?.verb.intent ?? (isQuestion(tokens) || impliesRead(plain) ? 'read' : 'none')
  const aggregate = isWriting(asked) || asked === 'search' ? undefined : parseAggregate(plain, mainVerb !== undefined)
  const words = aggregate ?? plain
  const intent = aggregate ? 'list' : asked
  const object = findObject(words)
  const upToObject = words.slice(0, object && words.indexOf(object)).map(({ text }) => text)
  const isMany = aggregate !== undefined || upToObject.some((text) => MANY.has(text)) || isPlural(object?.text ?? '')
  const [after, next] = object ? tokens.slice(words.indexOf(object) + 1) : []
  const hasId = after?.kind === 'value'
  const texts = tokens.filter(({ kind }) => !kind).map(({ text }) => text)
  return {
    text: all.flatMap(({ text }) => text || []).join(' '),
    hasOwner: /^(?:of|on|for)$/.test(after?.text ?? '') && next?.kind !== undefined && !words.some(isScopeNoun),
    words,
    intent,
    object,
    plurality: isMany ? 'many' : object && (hasId || (intent !== 'none' && intent !== 'search')) ? 'one' : undefined,
    isAboutSelf: ABOUT_SELF.test(texts.join(' ')),
    hasName: tokens.some(({ kind }) => kind === 'name' || kind === 'quote'),
    apis: [...new Set(all.flatMap(({ apis = [] }) => apis))],
  }
}

/** Gives a step the object of its nearest neighbour if it has none, as in "find an order and cancel it". */
function inheritObject(step: Step, neighbours: Step[]): Step {
  const needsObject = ({ object, words }: Step): boolean => !object || words.some(({ text }) => PRONOUNS.has(text))
  if (!needsObject(step)) return step
  const source = neighbours.find((other) => !needsObject(other)) ?? neighbours.find(({ object }) => object)
  if (!source) return step
  const inherited = source.words.filter(({ role, isIgnored }) => (role === 'object' || role === 'scope') && !isIgnored)
  const completed = { ...step, isDependent: true, text: [step.text, ...inherited.map(({ text }) => text)].join(' ') }
  if (!step.object)
    return { ...completed, words: [...step.words, ...inherited], object: source.object, plurality: source.plurality }
  return { ...completed, words: [...step.words, ...inherited.map((word): Word => ({ ...word, role: 'scope' }))] }
}

export function parseWording(text: string, allTokens: Token[], vocabulary: Vocabulary): Wording {
  const tokens = moveLoopsAfterVerbs(allTokens.slice(0, MAX_TOKENS))
  const parts = splitSteps(tokens)
  const steps =
    parts.length > 1
      ? parts
          .slice(0, MAX_STEPS)
          .map((part) => ({ ...parseStep(part.tokens, vocabulary), isDependent: part.inheritsVerb }))
      : []
  return {
    whole: { ...parseStep(tokens, vocabulary), text },
    isCut: allTokens.length > MAX_TOKENS || parts.length > MAX_STEPS,
    steps: steps.map((step, i) => inheritObject(step, [...steps.slice(0, i).reverse(), ...steps.slice(i + 1)])),
  }
}
