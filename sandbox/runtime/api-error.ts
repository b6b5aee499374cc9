import type { ResponseOutcome } from '../protocol.ts'
import { CallError } from './errors.ts'

const LONGEST_QUOTE = 600
const EXPLAINING_FIELD = /message|error|detail|title|reason|description|code/i

function quote(body: unknown): string {
  if (body === null || body instanceof Uint8Array) return ''
  let text: string
  if (typeof body === 'string') {
    const start = body.slice(0, 20_000)
    text = /^\s*<(!doctype|html)/i.test(start) ? (/<title[^>]*>([^<]*)/i.exec(start)?.[1] ?? 'an HTML page') : start
  } else {
    text = JSON.stringify(body)
    const explaining = Object.entries(body as object).filter(([key]) => EXPLAINING_FIELD.test(key))
    if (text.length > LONGEST_QUOTE && explaining.length > 0) text = JSON.stringify(Object.fromEntries(explaining))
  }
  text = text.replace(/\s+/g, ' ').trim()
  if (text === '' || text === '{}') return ''
  return `: ${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}`
}

function hintFor({ status, op }: ResponseOutcome<unknown>): string | undefined {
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
    const verdict = response.status < 400 ? `${response.status} with a failure in the body` : response.status
    super('api_error', `${response.request} answered ${verdict}${quote(body)}`, hintFor(response))
    this.status = response.status
    this.headers = response.headers
    this.body = body
  }
}
