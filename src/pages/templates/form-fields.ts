/** Shows and reads the fields of an MCP server's question. Inputs are named by position, so that none can pose as Keyhole's own. */
import { type FormField, labelField } from '../../common/forms.ts'
import { type Html, html, showText } from '../html.ts'

const YES_OR_NO = [
  { value: 'true', title: 'Yes' },
  { value: 'false', title: 'No' },
]

const toInputName = (position: number): string => `field-${position}`

function renderInput(field: FormField, name: string): Html {
  const required = field.isRequired && html` required`
  const defaults = [field.default ?? []].flat().map(String)
  const choices = field.type === 'boolean' ? YES_OR_NO : field.choices
  if (!choices) return html`<input name="${name}" value="${defaults.join()}" autocomplete="off"${required}>`
  const options = choices.map(
    ({ value, title }) =>
      html`<option value="${value}"${defaults.includes(value) && html` selected`}>${showText(title ?? value)}</option>`,
  )
  return field.type === 'list'
    ? html`<select name="${name}" multiple${required}>${options}</select>`
    : html`<select name="${name}"${required}><option></option>${options}</select>`
}

export function renderFormFields(fields: readonly FormField[]): Html[] {
  return fields.map((field, position) => {
    const note = [field.description, !field.isRequired && '(optional)'].filter(Boolean).join(' ')
    return html`<label>${showText(labelField(field))} <span class="quiet">${showText(note)}</span>${renderInput(field, toInputName(position))}</label>`
  })
}

/** Returns what was entered, by the fields' names. It is not checked yet. */
export function readFormFields(fields: readonly FormField[], posted: URLSearchParams): Record<string, unknown> {
  const entries = fields.map(({ name, type }, position) => {
    const values = posted.getAll(toInputName(position))
    return [name, type === 'list' && values.length > 0 ? values : values[0]]
  })
  return Object.fromEntries(entries)
}
