import { type Candidate, candidatesOf, REQUIRED_WORTH } from './candidates.ts'
import { choicesNote } from './choices.ts'
import { CLUTTER_WORTH, identifies, isLeftOut } from './fields.ts'
import { memberShape } from './member.ts'
import { type Outline, outlineOf } from './outline.ts'
import type { Place, Shape, Sketch, Spelled } from './sketch.ts'
import { commentSafe } from './syntax.ts'

type ShapeOf = (sketch: Sketch, outline: Outline, place: Place) => Shape

/** An object with no more fields than this is shown whole or not at all. */
const FEW_FIELDS = 3
/** One with more than this lists the fields that it has no room for by name alone, at a third of the cost. */
const MANY_FIELDS = 6
const MENTION_BONUS = 1.3
/** Above the worth of any first field, so that a detail that is begun gets its ids before the next is begun. */
const IDENTITY_WORTH = 1.3
const LONGEST_CHOICES = { auto: 200, full: 800 }
/** Values of these are field names, which the response type shows. */
const PICKS_FIELDS = /^\$?(?:select|orderby|expand|(?:opt_)?fields)$/

/** An object that gains its fields one by one. `…` stands for the rest, followed by the name to look up. */
export function objectShape(sketch: Sketch, object: Outline, place: Place, shapeOf: ShapeOf): Shape {
  const { budget, direction, said } = sketch
  const { name } = object
  const key = `${direction} ${sketch.api} ${name}`
  const spelled: Spelled = {
    sketch,
    subject: place.subject,
    partial: place.partial,
    labelled: false,
    fields: new Set(),
  }
  const shown: { order: number; print(): string }[] = []
  const mentioned = new Set<Candidate>()
  let candidates: Candidate[] | undefined
  let next = 0
  let isAbridged = false
  let choices = ''

  /** A type that the answer has spelled out elsewhere stays a name. */
  function refersBack(): boolean {
    const earlier = name ? said.types.get(key) : undefined
    if (!earlier || (place.subject && !earlier.subject) || (earlier.partial && !place.partial)) return false
    if (earlier.sketch !== sketch && !earlier.labelled) return false
    earlier.labelled = true
    return true
  }

  /** Of a type that the answer has spelled out as a request, a response shows only what that left out. */
  function unsaid(all: Candidate[]): Candidate[] {
    const sent = name && direction === 'response' ? said.types.get(`request ${sketch.api} ${name}`) : undefined
    if (sketch.full || !sent?.labelled || (place.subject && !sent.subject)) return all
    const rest = all.filter(({ field, payload }) => payload || !sent.fields.has(field.name))
    isAbridged = rest.length < all.length
    return rest
  }

  function add(candidate: Candidate, weight: number): void {
    if (!shown.length && refersBack()) return
    const { field, required, payload } = candidate
    const outline = outlineOf(sketch.schemas, field.schema)
    if (!isLeftOut(outline.schema, direction)) {
      const mustBeSent = required && direction === 'request'
      const needed = place.needed && (payload || mustBeSent)
      const terse = direction === 'request' && PICKS_FIELDS.test(field.name)
      const type = shapeOf(sketch, outline, { ...place, unions: 0, needed, subject: payload, parameters: false, terse })
      const member = memberShape(sketch, candidate, outline, type)
      const opening = shown.length ? '' : ' { … }'
      const paid = mentioned.has(candidate) ? ` ${field.name},` : ''
      if (!budget.pay(`${opening} ${member.print()},`, needed, paid)) return
      shown.push({ order: field.position - (mustBeSent ? 1e9 : 0), print: member.print })
      spelled.fields.add(field.name)
      if (name && shown.length === 1) said.types.set(key, spelled)
      if (shown.length === 1 && direction !== 'response' && !place.partial) addChoices()
      member.open(weight * shareOf(candidate))
      const isMany = (candidates?.length ?? 0) > (direction === 'request' ? FEW_FIELDS : MANY_FIELDS)
      if (shown.length === 1 && isMany && (place.subject || direction === 'request')) offerMention(1, weight)
    }
    mentioned.delete(candidate)
    next++
    offerNext(weight)
  }

  function addChoices(): void {
    const note = choicesNote(sketch.schemas, object, sketch.full ? LONGEST_CHOICES.full : LONGEST_CHOICES.auto)
    if (note && budget.pay(note, place.needed)) choices = `${note} `
  }

  /** What a field's own fields inherit of its object's weight. */
  function shareOf({ payload, required, worth }: Candidate): number {
    // Of several payloads, the one that the query names gets the room.
    if (payload) return worth < (candidates?.[0]?.worth ?? 0) && direction === 'response' ? 0.75 : 1
    if (candidates?.length === 1) return 1
    if (required && direction === 'request') return place.needed ? 1.1 : 1
    return Math.min(worth, 1.05) * 0.9 * fading(next)
  }

  /** A detail is known by its first few fields. */
  const fading = (at: number): number =>
    place.subject ? 1 : (direction === 'request' ? 0.96 : 0.88) ** Math.min(at, 5)

  function urgencyOf({ worth }: Candidate, at: number): number {
    const isClutter = worth <= CLUTTER_WORTH * 1.5 && (candidates?.length ?? 0) > MANY_FIELDS
    if (!place.subject) return worth * fading(at) * (isClutter ? 0.2 : 1)
    // In full, all of the subject comes before most of its details.
    return sketch.full && (direction === 'both' || !isClutter) ? Math.max(worth, 0.6) : worth
  }

  function offerNext(weight: number): void {
    const candidate = candidates?.[next]
    if (!candidate) return
    const required = candidate.worth === REQUIRED_WORTH
    const isFew = (candidates?.length ?? 0) <= FEW_FIELDS && candidate.worth > CLUTTER_WORTH
    let worth = isFew ? Math.max(candidate.worth, shown.length ? 1.2 : 0.9) : urgencyOf(candidate, next)
    if (shown.length && !place.subject && next < FEW_FIELDS && identifies(candidate.field))
      worth = Math.max(worth, IDENTITY_WORTH)
    // Required fields come at once when their object is begun, but are no reason to begin it.
    if (!shown.length && !place.needed) worth = Math.min(worth * 1.1, required ? 0.9 : 1.1)
    budget.offer(weight * worth, () => add(candidate, weight))
  }

  function offerMention(at: number, weight: number): void {
    const candidate = candidates?.[at]
    if (!candidate || urgencyOf(candidate, at) <= CLUTTER_WORTH * 1.5) return
    budget.offer(weight * urgencyOf(candidate, at) * MENTION_BONUS, () => {
      const { name, schema } = candidate.field
      const isWanted = at >= next && !(direction === 'request' && sketch.schemas.resolve(schema).readOnly)
      if (isWanted && !budget.pay(mentioned.size ? ` ${name},` : ` /* also ${name} */`)) return
      if (isWanted) mentioned.add(candidate)
      offerMention(Math.max(at + 1, next), weight)
    })
  }

  return {
    open(weight) {
      budget.offer(weight * (place.needed ? REQUIRED_WORTH : 1), () => {
        if (refersBack()) return
        candidates = unsaid(candidatesOf(sketch, object, place))
        offerNext(weight)
      })
    },
    print() {
      const isWhole = next === candidates?.length && !isAbridged
      if (!shown.length) return isWhole ? '{}' : (name ?? '{…}')
      const fields = shown.toSorted((a, b) => a.order - b.order).map((member) => member.print())
      if (!isWhole || (place.subject && next > MANY_FIELDS && !place.partial && direction !== 'both'))
        spelled.labelled = true
      if (isWhole) return `${name && spelled.labelled ? `/* ${name} */ ` : ''}{ ${choices}${fields.join(', ')} }`
      const others = [...mentioned].map(({ field }) => field.name).join(', ')
      return `{ ${choices}${fields.join(', ')}, …${name ?? ''}${others && ` /* also ${commentSafe(others)} */`} }`
    },
  }
}
