import { isErrorStatus } from '../../src/common/success.ts'
import type { ResponseOutcome } from '../protocol.ts'
import { CallError } from './errors.ts'
import { watchHeaders } from './headers.ts'

const LONGEST_QUOTE = 600
const LONGEST_PAGE_QUOTE = 200
const EXPLAINING_FIELD = /message|error|detail|title|reason|description|code/i

function textOfPage(html: string): string {
  const words = html
    .replace(/<(style|script)\b.*?(<\/\1>|$)|<[^<>]*>?/gis, ' ')
    .replace(/\s+/g, ' ')
    .trim()
  return words.slice(0, LONGEST_PAGE_QUOTE) || 'an HTML page'
}

function quote(body: unknown): string {
  if (body === null) return ''
  let text: string
  if (body instanceof Uint8Array) {
    const start = String.fromCharCode(...body.subarray(0, LONGEST_QUOTE + 1))
    text = /^[ -~\s]*$/.test(start) ? start : ''
  } else if (typeof body === 'string') {
    const start = body.slice(0, 20_000)
    text = /^\s*<(!doctype|html)/i.test(start) ? textOfPage(start) : start
  } else {
    text = JSON.stringify(body)
    const explaining = Object.entries(body as object).filter(([key]) => EXPLAINING_FIELD.test(key))
    if (text.length > LONGEST_QUOTE && explaining.length > 0) text = JSON.stringify(Object.fromEntries(explaining))
  }
  text = text.replace(/\s+/g, ' ').trim()
  if (text === '' || text === '{}') return ''
  return `: ${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}`
}

function chooseHint({ status, op, headers }: ResponseOutcome<unknown>): string | undefined {
  const wait = headers['retry-after']?.slice(0, 40)
  if (wait && (status === 403 || status === 429 || status === 503))
    return `The API asks for a wait (Retry-After: ${wait}). Tell the user, or try again then with fewer calls.`
  if (status === 401) return 'The API refused the gateway’s credentials, which a script cannot change. Tell the user.'
  if (status === 403) return 'The credentials in use may not do this. Tell the user, or try another way.'
  if (status === 404) return 'Check the ids in the path; list or search for the right one first.'
  if (status === 429) return 'The rate limit outlasted the retries. Wait, and make fewer calls.'
  if (status >= 500) return 'The fault is the API’s. Try again later.'
  return op && (status === 400 || status === 422)
    ? `If the arguments are at fault, search for "${op}" to see them in full.`
    : undefined
}

export class ApiError extends CallError {
  status: number
  headers: Record<string, string>
  body: unknown

  constructor(response: ResponseOutcome<unknown>, body: unknown) {
    const { status, explanation } = response
    const summary = explanation?.summary ?? (isErrorStatus(status) ? '' : 'with a failure in the body')
    const said = quote(body) || quote(response.headers['www-authenticate'] ?? null)
    const message = `${response.request} answered ${summary ? `${status} ${summary}` : status}${said}`
    super('api_error', message, explanation?.hint ?? chooseHint(response))
    this.status = response.status
    this.headers = watchHeaders(response.headers)
    this.body = body
  }
}
