import type { Schema } from '../../catalog/model.ts'
import { requiredToSend } from '../../catalog/required.ts'
import { clip } from '../../common/values.ts'
import type { Outline, Schemas } from './outline.ts'
import { commentSafe, literal } from './syntax.ts'

/** `type: 'card'`, where an alternative has a field that can hold only one value. */
function tagOf(schemas: Schemas, { properties = {} }: Schema): { name: string; value: string } | undefined {
  for (const [name, field] of Object.entries(properties)) {
    const values = schemas.resolve(field).enum
    if (values?.length === 1) return { name, value: literal(values[0]) }
  }
  return undefined
}

/** What merging an object's alternatives hid: the fields that only some of them require. Empty where there are none. */
export function choicesNote(schemas: Schemas, object: Outline, length: number): string {
  if (object.kind !== 'object' || !object.choices) return ''
  const always = object.schema.required ?? []
  const needs = object.choices.map((choice) => {
    const tag = tagOf(schemas, choice)
    const fields = requiredToSend(schemas, choice).filter((name) => !always.includes(name) && name !== tag?.name)
    return { tag, fields: fields.join(' + ') }
  })
  if (needs.some(({ tag, fields }) => !tag && !fields)) return ''
  const tagsByFields = new Map<string, typeof needs>()
  for (const need of needs)
    if (need.fields) tagsByFields.set(need.fields, [...(tagsByFields.get(need.fields) ?? []), need])
  const parts = [...tagsByFields].map(([fields, alike]) => {
    const tags = alike.flatMap(({ tag }) => tag ?? [])
    return tags.length < alike.length
      ? fields
      : `${fields} for ${tags[0]?.name} ${tags.map(({ value }) => value).join('|')}`
  })
  return parts.length > 0 ? `/* needs ${commentSafe(clip(parts.join(', or '), length))} */` : ''
}
