import { clip } from '../../../../common/values.ts'
import type { ItemsHint } from './items.ts'
import { type Field, formatPath, getItem, type List, type Outline } from './scan-json.ts'

/** What an API says when it is asked for a page past the end. */
export const PAST_THE_END =
  /invalid page|page.{0,30}(out of range|not exist)|no (more|further) |no (results|records|items|data)\b/i

const isErrorField = ({ path: [key = ''] }: List | Field): boolean => /^error(s|_?message|_?msg)?$/i.test(key)

/** `expectsArray` means that earlier pages had an array and this one has none, so that a message has taken its place. */
function reportsError(field: Field, expectsArray: boolean): boolean {
  const [name, text] = [formatPath(field), String(field.value)]
  if (/^job_?(complete|done)$/i.test(name)) return field.value === false
  if (!field.value || /^(0|ok|none|success)/i.test(text)) return false
  if (name === 'status') return /error|fail|invalid|denied|limit|unavailable/i.test(text)
  if (name === 'code') return /^[45]\d{2,}$/.test(text)
  return isErrorField(field) || (expectsArray && /^(message|msg|detail|note)$/i.test(name))
}

/** Explains why a successful response without items is not an empty page. */
export function findProblem({ fields, lists }: Outline, status: number, hint: ItemsHint): string | undefined {
  const others = lists.filter((list) => !isErrorField(list) || [hint.wanted, hint.resource].includes(formatPath(list)))
  if (others.some(({ length }) => length > 0)) return undefined
  if (status === 202) return 'the API answered 202, so the list is not ready; try again in a moment'
  const errors = lists.find(({ length }) => length > 0)
  const isPastEnd = fields.some(({ value }) => PAST_THE_END.test(String(value)))
  const said =
    !isPastEnd && fields.some((field) => reportsError(field, !hint.isFirstPage && others.length === 0))
      ? fields.map((field) => `${formatPath(field)}: ${field.value}`).join(', ')
      : errors && getItem(errors, 0).toString()
  return said && `the API answered with an error, ${clip(said, 300)}`
}
