import { TYPE_ANNOTATION } from '../../catalog/subtypes.ts'
import { type Candidate, REQUIRED_PRIORITY, rankFields } from './candidates.ts'
import { describeChoices } from './choices.ts'
import { CLUTTER_PRIORITY, isIdField, isOmitted } from './fields.ts'
import { memberNode } from './member.ts'
import { type SimpleType, simplify } from './simplify.ts'
import { escapeComment } from './syntax.ts'
import type { Position, PrintContext, PrintedType, TypeNode } from './type-node.ts'

type BuildNode = (context: PrintContext, type: SimpleType, position: Position) => TypeNode

/** An object with at most this many fields is shown whole or not at all. */
const FEW_FIELDS = 3
/** A larger object lists the fields that do not fit by name only ("also a, b"), at a third of the cost. */
const MANY_FIELDS = 6
const MENTION_BONUS = 1.3
/** Higher than any first field's, so that one nested object gets its ids before the next is started. */
const ID_PRIORITY = 1.3
const MAX_CHOICES_LENGTH = { auto: 200, full: 800 }
/** These parameters take field names as values, and the response type already shows those. */
const PICKS_FIELDS = /^\$?(?:select|orderby|expand|(?:opt_)?fields)$/

/** Builds an object that grows one field at a time. `…Order` stands for the omitted fields of the type `Order`. */
export function objectNode(
  context: PrintContext,
  object: SimpleType,
  position: Position,
  buildNode: BuildNode,
): TypeNode {
  const { budget, direction, history } = context
  const { name } = object
  const key = `${direction} ${context.api} ${name}`
  const { isMain, partial } = position
  const printed: PrintedType = { context, isMain, partial, labelled: false, fields: new Set() }
  const shown: { order: number; print(): string }[] = []
  const mentioned = new Set<Candidate>()
  let candidates: Candidate[] | undefined
  let next = 0
  let isAbridged = false
  let choices = ''
  const fieldCount = (): number => candidates?.length ?? 0

  /** Tries to print only the type's name, which is enough if the answer already defines the type. */
  function tryReference(): boolean {
    const earlier = name ? history.types.get(key) : undefined
    if (!earlier || (isMain && !earlier.isMain) || (earlier.partial && !partial)) return false
    if (earlier.context !== context && !earlier.labelled) return false
    earlier.labelled = true
    return true
  }

  /** If the answer already shows this type as a request, a response keeps only the fields not shown there. */
  function dropRepeated(all: Candidate[]): Candidate[] {
    const sent = name && direction === 'response' ? history.types.get(`request ${context.api} ${name}`) : undefined
    if (context.full || !sent?.labelled || (isMain && !sent.isMain)) return all
    const rest = all.filter(({ field, isPayload }) => isPayload || !sent.fields.has(field.name))
    isAbridged = rest.length < all.length
    return rest
  }

  function add(candidate: Candidate, weight: number): void {
    if (!shown.length && tryReference()) return
    const { field, required, isPayload } = candidate
    const type = simplify(context.schemas, field.schema)
    if (!isOmitted(type.schema, direction)) {
      const mustBeSent = required && direction === 'request'
      const essential = position.essential && (isPayload || mustBeSent)
      const terse = (direction === 'request' && PICKS_FIELDS.test(field.name)) || field.name === TYPE_ANNOTATION
      const inner = { ...position, unions: 0, essential, isMain: isPayload, parameters: false, terse }
      const member = memberNode(context, candidate, type, buildNode(context, type, inner))
      const opening = shown.length ? '' : ' { … }'
      const paid = mentioned.has(candidate) ? ` ${field.name},` : ''
      if (!budget.pay(`${opening} ${member.print()},`, essential, paid)) return
      shown.push({ order: field.index - (mustBeSent ? 1e9 : 0), print: member.print })
      printed.fields.add(field.name)
      if (name && shown.length === 1) history.types.set(key, printed)
      if (shown.length === 1 && direction !== 'response' && !partial) addChoices()
      member.offerMore(weight * childWeight(candidate))
      const isMany = fieldCount() > (direction === 'request' ? FEW_FIELDS : MANY_FIELDS)
      if (shown.length === 1 && isMany && (isMain || direction === 'request')) offerMention(1, weight)
    }
    mentioned.delete(candidate)
    next++
    offerNext(weight)
  }

  function addChoices(): void {
    const note = describeChoices(
      context.schemas,
      object,
      context.full ? MAX_CHOICES_LENGTH.full : MAX_CHOICES_LENGTH.auto,
    )
    if (note && budget.pay(note, position.essential)) choices = `${note} `
  }

  /** The fraction of this object's weight that a field passes on to its own fields. */
  function childWeight({ isPayload, required, priority }: Candidate): number {
    // If there are several payloads, the one that the query names gets most of the room.
    if (isPayload) return priority < (candidates?.[0]?.priority ?? 0) && direction === 'response' ? 0.75 : 1
    if (candidates?.length === 1) return 1
    if (required && direction === 'request') return position.essential ? 1.1 : 1
    return Math.min(priority, 1.05) * 0.9 * decay(next)
  }

  /** The first few fields are enough to recognize a nested object, so later ones count for less. */
  const decay = (at: number): number => (isMain ? 1 : (direction === 'request' ? 0.96 : 0.88) ** Math.min(at, 5))

  function adjustPriority({ priority }: Candidate, at: number): number {
    const isClutter = priority <= CLUTTER_PRIORITY * 1.5 && fieldCount() > MANY_FIELDS
    if (!isMain) return priority * decay(at) * (isClutter ? 0.2 : 1)
    // In full detail, all fields of the main type come before most nested ones.
    return context.full && (direction === 'both' || !isClutter) ? Math.max(priority, 0.6) : priority
  }

  function offerNext(weight: number): void {
    const candidate = candidates?.[next]
    if (!candidate) return
    const required = candidate.priority === REQUIRED_PRIORITY
    const isFew = fieldCount() <= FEW_FIELDS && candidate.priority > CLUTTER_PRIORITY
    let priority = isFew ? Math.max(candidate.priority, shown.length ? 1.2 : 0.9) : adjustPriority(candidate, next)
    if (shown.length && !isMain && next < FEW_FIELDS && isIdField(candidate.field))
      priority = Math.max(priority, ID_PRIORITY)
    // Required fields are added as soon as their object is started, but do not justify starting it.
    if (!shown.length && !position.essential) priority = Math.min(priority * 1.1, required ? 0.9 : 1.1)
    budget.offer(weight * priority, () => add(candidate, weight))
  }

  function offerMention(at: number, weight: number): void {
    const candidate = candidates?.[at]
    if (!candidate || adjustPriority(candidate, at) <= CLUTTER_PRIORITY * 1.5) return
    budget.offer(weight * adjustPriority(candidate, at) * MENTION_BONUS, () => {
      const { name, schema } = candidate.field
      const isWanted = at >= next && !(direction === 'request' && context.schemas.resolve(schema).readOnly)
      if (isWanted && !budget.pay(mentioned.size ? ` ${name},` : ` /* also ${name} */`)) return
      if (isWanted) mentioned.add(candidate)
      offerMention(Math.max(at + 1, next), weight)
    })
  }

  return {
    offerMore(weight) {
      budget.offer(weight * (position.essential ? REQUIRED_PRIORITY : 1), () => {
        if (tryReference()) return
        candidates = dropRepeated(rankFields(context, object, position))
        offerNext(weight)
      })
    },
    print() {
      const isWhole = next === candidates?.length && !isAbridged
      if (!shown.length) return isWhole ? '{}' : (name ?? '{…}')
      const fields = shown.toSorted((a, b) => a.order - b.order).map((member) => member.print())
      if (!isWhole || (isMain && next > MANY_FIELDS && !partial && direction !== 'both')) printed.labelled = true
      if (isWhole) return `${name && printed.labelled ? `/* ${name} */ ` : ''}{ ${choices}${fields.join(', ')} }`
      const others = [...mentioned].map(({ field }) => field.name).join(', ')
      return `{ ${choices}${fields.join(', ')}, …${name ?? ''}${others && ` /* also ${escapeComment(others)} */`} }`
    },
  }
}
