import type { Schema } from '../../catalog/model.ts'
import { requiredToSend } from '../../catalog/required.ts'
import { clip } from '../../common/values.ts'
import type { Schemas, SimpleType } from './simplify.ts'
import { escapeComment, literal } from './syntax.ts'

/** Finds the field that tells an alternative apart by having a single value, such as `type: 'card'`. */
function findTag(schemas: Schemas, { properties = {} }: Schema): { name: string; value: string } | undefined {
  for (const [name, field] of Object.entries(properties)) {
    const values = schemas.resolve(field).enum
    if (values?.length === 1) return { name, value: literal(values[0]) }
  }
  return undefined
}

/** Notes the fields that only some merged alternatives require: `needs number for type 'card'`. May be empty. */
export function describeChoices(schemas: Schemas, object: SimpleType, length: number): string {
  if (object.kind !== 'object' || !object.choices) return ''
  const always = object.schema.required ?? []
  const requirements = object.choices.map((choice) => {
    const tag = findTag(schemas, choice)
    const fields = requiredToSend(schemas, choice).filter((name) => !always.includes(name) && name !== tag?.name)
    return { tag, fields: fields.join(' + ') }
  })
  if (requirements.some(({ tag, fields }) => !tag && !fields)) return ''
  const byFields = new Map<string, typeof requirements>()
  for (const entry of requirements)
    if (entry.fields) byFields.set(entry.fields, [...(byFields.get(entry.fields) ?? []), entry])
  const parts = [...byFields].map(([fields, group]) => {
    const tags = group.flatMap(({ tag }) => tag ?? [])
    return tags.length < group.length
      ? fields
      : `${fields} for ${tags[0]?.name} ${tags.map(({ value }) => value).join('|')}`
  })
  return parts.length > 0 ? `/* needs ${escapeComment(clip(parts.join(', or '), length))} */` : ''
}
