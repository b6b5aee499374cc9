/** Converts an MCP server's question into a form that every front can show. */
import { z } from 'zod'
import { type Form, type FormField, fieldConstraints } from '../../common/forms.ts'
import { clip } from '../../common/values.ts'

const MAX = { message: 8000, note: 1000, fields: 50, choices: 200 }

const note = z
  .string()
  .transform((text) => clip(text, MAX.note))
  .optional()
const titledChoices = z
  .array(z.object({ const: z.string(), title: note }))
  .max(MAX.choices)
  .optional()
const choices = z.object({
  enum: z.array(z.string()).max(MAX.choices).optional(),
  enumNames: z.array(z.string()).optional(),
  oneOf: titledChoices,
  anyOf: titledChoices,
})

const property = choices.extend({
  ...fieldConstraints.shape,
  type: z.enum(['string', 'number', 'integer', 'boolean', 'array']),
  title: note,
  description: note,
  default: z
    .union([z.string(), z.number(), z.boolean(), z.array(z.string())])
    .optional()
    .catch(undefined),
  items: choices.optional(),
})

const question = z.object({
  mode: z.literal('form').optional(),
  message: z.string(),
  requestedSchema: z.object({
    properties: z
      .record(z.string(), property)
      .refine((all) => Object.keys(all).length <= MAX.fields)
      .default({}),
    required: z.array(z.string()).default([]),
  }),
})

function listChoices({ enum: values, enumNames, oneOf, anyOf }: z.output<typeof choices>): FormField['choices'] {
  const titled = (oneOf ?? anyOf)?.map(({ const: value, title }) => ({ value, title }))
  return titled ?? values?.map((value, at) => ({ value, title: enumNames?.[at] }))
}

/** Takes the parameters of `elicitation/create`. Returns undefined unless they are a form of a reasonable size. */
export function parseForm(params: unknown): Form | undefined {
  const { data } = question.safeParse(params)
  if (!data) return undefined
  const { properties, required } = data.requestedSchema
  const fields = Object.entries(properties).map(([name, field]): FormField => {
    const { type, title, description, items } = field
    return {
      name,
      title,
      description,
      default: field.default,
      type: type === 'array' ? 'list' : type,
      choices: listChoices(items ?? field),
      constraints: fieldConstraints.parse(field),
      isRequired: required.includes(name),
    }
  })
  return { message: clip(data.message, MAX.message), fields }
}
