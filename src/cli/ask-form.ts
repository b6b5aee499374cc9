import { errorMessage } from '../common/errors.ts'
import { type FormAnswers, type FormField, type FormValue, labelField, readFormValue } from '../common/forms.ts'
import { printStderr } from './terminal/output.ts'
import type { Prompt } from './terminal/prompt.ts'

const DECLINED = Symbol('declined')

function describeField(field: FormField): string[] {
  const { type, description, choices = [], isRequired, default: fallback } = field
  const notes = [
    type === 'boolean' && 'yes or no',
    type === 'list' && 'separate several with commas',
    fallback !== undefined ? `default ${fallback}` : !isRequired && 'optional',
  ].filter(Boolean)
  return [
    `  ${labelField(field)}${notes.length > 0 ? ` (${notes.join('; ')})` : ''}${description ? `: ${description}` : ''}`,
    ...choices.map(({ value, title }) => `    ${value}${title ? `  (${title})` : ''}`),
  ]
}

async function askField(prompt: Prompt, field: FormField): Promise<FormValue | undefined | typeof DECLINED> {
  printStderr(describeField(field))
  for (;;) {
    const reply = await prompt('Answer (Ctrl-D declines): ')
    if (reply === undefined) return DECLINED
    try {
      return readFormValue(field, field.type === 'list' && reply ? reply.split(',').map((item) => item.trim()) : reply)
    } catch (error) {
      printStderr([errorMessage(error)])
    }
  }
}

/** Asks for each field of an MCP server's question in turn. Returns undefined if the user declines. */
export async function askForm(prompt: Prompt, fields: readonly FormField[]): Promise<FormAnswers | undefined> {
  if (fields.length === 0) return /^y(es)?$/i.test((await prompt('Accept? [y] yes  [N] no: ')) ?? '') ? {} : undefined
  const answers = new Map<string, FormValue>()
  for (const field of fields) {
    const value = await askField(prompt, field)
    if (value === DECLINED) return undefined
    if (value !== undefined) answers.set(field.name, value)
  }
  return Object.fromEntries(answers)
}
