import { clip } from '../../common/values.ts'
import type { Candidate } from './candidates.ts'
import { findNote, findSyntaxNote, listFacts, type Note } from './notes.ts'
import type { SimpleType } from './simplify.ts'
import { escapeComment, propertyKey } from './syntax.ts'
import type { PrintContext, TypeNode } from './type-node.ts'

const MAX_KEY_LENGTH = 200

/** Builds one `name: type`, with a comment for anything that the name and type do not convey. */
export function memberNode(
  context: PrintContext,
  { field, required, remark }: Candidate,
  type: SimpleType,
  node: TypeNode,
): TypeNode {
  const { budget, direction, full, history } = context
  const head = `${clip(propertyKey(field.name), MAX_KEY_LENGTH)}${required ? '' : '?'}: `
  // `?` already warns a reader that the value may be missing.
  const tail = type.nullable && (full || (required && direction === 'response')) ? '|null' : ''
  const remarks = listFacts(field, type, direction)
  if (remark) remarks.push(remark)
  if (field.schema.remark) remarks.push(clip(field.schema.remark, MAX_KEY_LENGTH))

  function offerNotes(weight: number): void {
    const syntax = findSyntaxNote(field, type, context)
    offerNote(syntax, weight)
    offerNote(findNote(field, type, context, syntax), weight)
  }

  function offerNote(note: Note | undefined, weight: number): void {
    if (!note) return
    budget.offer(weight * note.weight, () => {
      if (history.notes.has(note.text + field.name) || !budget.pay(` /* ${note.text} */`)) return
      history.notes.add(note.text + field.name)
      remarks.unshift(note.text)
    })
  }

  return {
    print: () => `${head}${node.print()}${tail}${remarks.length ? ` /* ${escapeComment(remarks.join('; '))} */` : ''}`,
    offerMore(weight) {
      node.offerMore(weight)
      // Parsing a description is slow, so it waits until there may be room for the note.
      budget.offer(weight * 0.95, () => offerNotes(weight))
    },
  }
}
