import { clip } from '../../common/values.ts'
import type { Candidate } from './candidates.ts'
import { factsOf, noteOf } from './notes.ts'
import type { Outline } from './outline.ts'
import type { Shape, Sketch } from './sketch.ts'
import { commentSafe, propertyKey } from './syntax.ts'

const LONGEST_KEY = 200

/** One `name: type`, with a comment for what the two leave unsaid. */
export function memberShape(sketch: Sketch, { field, required }: Candidate, outline: Outline, type: Shape): Shape {
  const { budget, direction, full, said } = sketch
  const head = `${clip(propertyKey(field.name), LONGEST_KEY)}${required ? '' : '?'}: `
  // `?` already warns a reader that the value may be missing.
  const tail = outline.nullable && (full || (required && direction === 'response')) ? '|null' : ''
  const remarks = factsOf(field, outline, direction)

  function offerNote(weight: number): void {
    const note = noteOf(field, outline, sketch)
    if (!note) return
    budget.offer(weight * note.need, () => {
      if (said.notes.has(note.text + field.name) || !budget.pay(` /* ${note.text} */`)) return
      said.notes.add(note.text + field.name)
      remarks.unshift(note.text)
    })
  }

  return {
    print: () => `${head}${type.print()}${tail}${remarks.length ? ` /* ${commentSafe(remarks.join('; '))} */` : ''}`,
    open(weight) {
      type.open(weight)
      // Descriptions are read only once there is a chance of room for them.
      budget.offer(weight * 0.95, () => offerNote(weight))
    },
  }
}
