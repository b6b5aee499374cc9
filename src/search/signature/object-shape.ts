import { clip } from '../../common/values.ts'
import { payloadOf } from './envelope.ts'
import { type Field, fieldsOf, isLeftOut, worthFor } from './fields.ts'
import { factsOf, noteOf } from './notes.ts'
import { type Outline, outlineOf } from './outline.ts'
import type { Place, Shape, Sketch } from './sketch.ts'
import { commentSafe, propertyKey } from './syntax.ts'

type ShapeOf = (sketch: Sketch, outline: Outline, place: Place) => Shape

interface Candidate {
  field: Field
  required: boolean
  payload: boolean
  worth: number
}

/** A type with no more fields than this is repeated rather than referred to. */
const FEW_FIELDS = 4
const DEEPEST_ENVELOPE = 3
const LONGEST_KEY = 200
const REQUIRED_WORTH = 3

/** An object that gains its fields one by one. `…` stands for the rest, followed by the name to look up. */
export function objectShape(sketch: Sketch, object: Outline, place: Place, shapeOf: ShapeOf): Shape {
  const { budget, direction, said } = sketch
  const { name } = object
  const key = `${direction} ${sketch.api} ${name}`
  const shown: { order: number; print(): string }[] = []
  let candidates: Candidate[] | undefined
  let next = 0

  function add(weight: number): void {
    const candidate = candidates?.[next]
    if (!candidate) return
    if (!shown.length && isSaid()) return
    const { field, required, payload } = candidate
    const outline = outlineOf(sketch.schemas, field.schema)
    if (!isLeftOut(outline.schema, direction)) {
      const needed = place.needed && (payload || (required && direction === 'request'))
      const inner = { ...place, needed, subject: payload, parameters: false }
      const member = memberOf(sketch, candidate, outline, shapeOf(sketch, outline, inner))
      const label = shown.length ? '' : ' { }'
      if (!budget.pay(`${label} ${member.print()},`, needed)) return
      shown.push({ order: field.position - (required && direction === 'request' ? 1e9 : 0), print: member.print })
      if (name) said.types.set(key, place.subject || Boolean(said.types.get(key)))
      member.open(payload ? weight : weight * Math.min(candidate.worth, needed ? 1.1 : 1.25) * fading())
    }
    next++
    offerNext(weight)
  }

  // A detail is known by its first few fields.
  const fading = (): number => (place.subject || sketch.full ? 1 : 0.93 ** shown.length)

  function isSaid(): boolean {
    if (!name || (candidates?.length ?? 0) <= FEW_FIELDS) return false
    return place.subject ? said.types.get(key) === true : said.types.has(key)
  }

  function offerNext(weight: number): void {
    const candidate = candidates?.[next]
    if (!candidate) return
    // Once an object is begun, leaving out a required field would make the call fail.
    const worth = shown.length || place.needed ? candidate.worth : Math.min(candidate.worth, 1)
    budget.offer(weight * worth * fading(), () => add(weight))
  }

  return {
    open(weight) {
      budget.offer(weight * (place.needed ? REQUIRED_WORTH : 1), () => {
        candidates = candidatesOf(sketch, object, place)
        offerNext(weight)
      })
    },
    print() {
      const isWhole = next === candidates?.length
      if (!shown.length) return isWhole ? '{}' : (name ?? '{…}')
      const fields = shown.toSorted((a, b) => a.order - b.order).map((member) => member.print())
      if (!isWhole) return `{ ${fields.join(', ')}, …${name ?? ''} }`
      return `${name && next > FEW_FIELDS ? `/* ${name} */ ` : ''}{ ${fields.join(', ')} }`
    },
  }
}

function candidatesOf({ schemas, direction, asked }: Sketch, object: Outline, place: Place): Candidate[] {
  const fields = fieldsOf(object.schema, direction)
  const mayWrap = place.subject && !place.parameters && place.depth <= DEEPEST_ENVELOPE
  const payloads = mayWrap && (direction === 'response' || fields.length <= 2) ? payloadOf(schemas, fields) : undefined
  const candidates = fields.map((field) => {
    const required = field.required && !place.partial
    const payload = payloads?.has(field) ?? false
    let worth = worthFor(field, asked)
    if (place.parameters && field.worth > 0.1) worth = 0.4 + worth * 0.6
    if (required) worth = direction === 'request' ? REQUIRED_WORTH : worth * 1.05
    return { field, required, payload, worth: payload ? Math.max(worth, 2) : worth }
  })
  return candidates.sort((a, b) => b.worth - a.worth)
}

/** One `name: type`, with a comment for what the two leave unsaid. */
function memberOf(sketch: Sketch, { field, required }: Candidate, outline: Outline, type: Shape): Shape {
  const { budget, direction, full, said } = sketch
  const head = `${clip(propertyKey(field.name), LONGEST_KEY)}${required ? '' : '?'}: `
  // `?` already warns a reader that the value may be missing.
  const tail = outline.nullable && (full || (required && direction === 'response')) ? '|null' : ''
  const remarks = factsOf(field, outline, direction)
  return {
    print: () => `${head}${type.print()}${tail}${remarks.length ? ` /* ${commentSafe(remarks.join('; '))} */` : ''}`,
    open(weight) {
      type.open(weight * (weight < 1 || outline.kind === 'enum' ? 0.9 : 0.95))
      budget.offer(weight * 0.95, () => {
        const note = noteOf(field, outline, sketch)
        if (!note) return
        budget.offer(weight * note.need, () => {
          const key = `${field.name} ${note.text}`
          if (said.notes.has(key) || !budget.pay(` /* ${note.text} */`)) return
          said.notes.add(key)
          remarks.unshift(note.text)
        })
      })
    },
  }
}
