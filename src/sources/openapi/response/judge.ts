/** Decides whether an HTTP response is a success, and what about it a script's author should doubt. */

import type { Catalog } from '../../../catalog/model.ts'
import { extend } from '../../../common/extend.ts'
import { stripParameters } from '../../../common/media-types.ts'
import { FAILURE_FLAGS, isErrorStatus, isMovedStatus } from '../../../common/success.ts'
import { clip } from '../../../common/values.ts'
import type { FinalResponse } from '../../../net/client.ts'
import { findLimit } from '../../../net/rate-limits.ts'
import { hasFalseField, isJsonDocument } from '../../../net/response/json-bytes.ts'
import type { SendOptions, SourceResponse } from '../../types.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { type Expected, findExpected } from './expected.ts'
import { masksOnlyPageLinks } from './masked.ts'
import { judgeAddress, judgePage } from './sign-in.ts'

type Judgement = Pick<SourceResponse, 'failed' | 'failedInBody' | 'explanation' | 'warnings'>

interface Exchange extends FinalResponse {
  body: Buffer
  /** The request's URL. */
  url: URL
  api: string
  /** Names the operation without its ids, so that a loop gives one warning. */
  name: string
  write: boolean
  /** The response's media type. */
  label: string
  expected: Expected
}

const FAILED_IN_BODY: Judgement = { failed: true, failedInBody: true }
const JSON_SCALAR = /^\s*(-?\d[\d.]*|true|false)\s*$/

const warn = (topic: string, text: string): Judgement => ({ warnings: [{ topic, text }] })

/** The hint is also a warning, because a script may catch the error, or get the status from `request`. */
const fail = (topic: string, summary: string, hint: string): Judgement => ({
  failed: true,
  explanation: { summary, hint },
  ...warn(topic, hint),
})

/** Leaves out the query, which may hold a session or a signature. */
const formatAddress = ({ origin, pathname }: URL, from: URL): string =>
  clip(origin === from.origin ? pathname : origin + pathname, 200)

/** Whether two addresses differ, but only in their origin or a trailing slash. */
const isRespelling = (a: URL, b: URL): boolean =>
  a.origin + a.pathname !== b.origin + b.pathname && a.pathname.replace(/\/$/, '') === b.pathname.replace(/\/$/, '')

const isAttachment = ({ headers }: Exchange): boolean => /^\s*attachment/i.test(headers['content-disposition'] ?? '')

const reportsFailure = ({ status, body }: Exchange): boolean =>
  status < 300 && FAILURE_FLAGS.some((flag) => hasFalseField(body, flag))

/** Many servers label every string as HTML, and some label their error pages as JSON. */
function isHtmlPage({ label, kind, body }: Exchange): boolean {
  const start = body.toString('latin1', 0, 1024)
  if (label.includes('html')) return /^\s*</.test(start)
  return (kind === 'json' || !label) && /^\s*<(!doctype html|html)/i.test(start)
}

/** Looks only at the two ends of the body, because only the isolate parses it. */
function looksBroken(body: Buffer): boolean {
  const [start, end] = [
    body.toString('latin1', 0, 64).trimStart(),
    body.toString('latin1', Math.max(0, body.length - 64)).trimEnd(),
  ]
  const closer = { '{': '}', '[': ']', '"': '"' }[start[0] ?? '']
  return start !== '' && end !== '' && (closer ? !end.endsWith(closer) : !/^(-?\d|true|false|null)/.test(start))
}

function failAsSignIn({ api, write, url }: Exchange, target?: URL): Judgement {
  const summary = target ? `with a redirect to a sign-in at ${formatAddress(target, url)}` : 'with a sign-in page'
  const happened = `${target ? 'was redirected to' : 'was answered with'} a sign-in page`
  const outcome = write
    ? `A write to ${api} ${happened}, and did not take effect.`
    : `A read from ${api} ${happened}, and gave no data.`
  const advice = 'A script cannot sign in. Tell the user that this API’s credentials or base URL need checking.'
  return fail('sign-in', summary, `${outcome} ${advice}`)
}

/** Judges the redirects that a read has followed. A chain may pass through a sign-in and still end at the data. */
function judgeFollowed(exchange: Exchange): Judgement | undefined {
  const { redirects, url, kind, expected } = exchange
  const last = redirects.at(-1)
  if (!last || isAttachment(exchange)) return undefined
  if (!isHtmlPage(exchange)) {
    return kind !== 'bytes' && judgeAddress(last, url) === 'certain' ? failAsSignIn(exchange, last) : undefined
  }
  // Where HTML is a proper answer, the address alone may be that of an ordinary page.
  const isLikelyEnough = expected.format !== 'any' || judgePage(exchange.body, url) !== undefined
  const signIn = redirects.findLast((target) => {
    const confidence = judgeAddress(target, url)
    return isLikelyEnough ? confidence : confidence === 'certain' && target === last
  })
  return signIn && failAsSignIn(exchange, signIn)
}

/** Judges a redirect that answers a write, which never follows one. */
function judgeRedirectedWrite(exchange: Exchange): Judgement | undefined {
  const { status, headers, url, name } = exchange
  const { location } = headers
  const target = location && URL.canParse(location, url.href) ? new URL(location, url) : undefined
  const isSeeOther = status === 302 || status === 303
  // Resumable uploads use a 308 without a Location to ask for the next part.
  if (!isSeeOther && (!isMovedStatus(status) || (status === 308 && !location))) return undefined
  const signIn = target && judgeAddress(target, url)
  // A 303 within the API is the usual way to point at what a write has made.
  const mayBeResult = status === 303 && target?.host === url.host
  if (signIn === 'certain' || (signIn && !mayBeResult)) return failAsSignIn(exchange, target)
  if (status === 302 && target && isRespelling(target, url)) {
    const text = `${name} was redirected (302) to another spelling of its own address, so the write may not have taken effect: read it back. The base URL may need correcting.`
    return warn('redirect', text)
  }
  if (isSeeOther) {
    const text = `${name} was redirected (${status}), which usually means that the write took effect. Writes follow no redirect, so the script did not get what it leads to: read it back to be sure. request() gives the Location header.`
    return warn('redirect', text)
  }
  const summary = `with a redirect${target ? ` to ${formatAddress(target, url)}` : ''}`
  const hint = `${name} was answered with a redirect (${status}), which writes never follow, so it did not take effect. Send it to the new path, or tell the user that the base URL needs correcting.`
  return fail('redirect', summary, hint)
}

function judgeError(exchange: Exchange): Judgement {
  const limit = findLimit(exchange)
  if (!limit) return { failed: true }
  const wait = exchange.headers['retry-after']?.slice(0, 40)
  const hint =
    limit === 'quota'
      ? 'A quota of this API is used up, and a short wait is unlikely to help. Tell the user.'
      : wait
        ? `This is a rate limit, and the API asks for a wait (Retry-After: ${wait}). Tell the user, or try again then with fewer calls.`
        : 'The rate limit outlasted the retries. Wait, and make fewer calls.'
  return { failed: true, explanation: { hint } }
}

function judgeHtml(exchange: Exchange): Judgement | undefined {
  const { status, body, url, name, write, expected, redirects } = exchange
  const { format, type } = expected
  const isDeclared = format === 'json' || format === 'other'
  const isDownload = isAttachment(exchange)
  // A 201 or 202 says that the API acted, whatever its page shows.
  const signIn = (status === 200 || status === 203) && !isDownload ? judgePage(body, url) : undefined
  // A file that is read may be any page, and so may the answer of a write that declares HTML.
  if (signIn === 'certain' && format === 'any' && (!write || type.includes('html'))) {
    return warn(
      'html',
      `${name} gave what looks like a sign-in page. If that is not what was asked for, the result is wrong.`,
    )
  }
  // A write that is wrongly called a failure would be sent again, so it takes more evidence.
  if (signIn === 'certain' || (signIn && isDeclared && !write)) return failAsSignIn(exchange, redirects.at(-1))
  const doubt = write
    ? 'The write may not have taken effect: read it back.'
    : 'It may be an error or sign-in page, and no data.'
  if (isDeclared) return warn('html', `${name} gave an HTML page where ${type} was expected. ${doubt}`)
  const isStray = format === 'unknown' && redirects.length > 0 && !isDownload
  return isStray ? warn('html', `${name} was redirected to an HTML page. ${doubt}`) : undefined
}

/** Judges a text or a file that is no HTML page. */
function judgeLabel(exchange: Exchange): Judgement | undefined {
  const { kind, body, label, name, write, expected, redirects } = exchange
  const isDownload = isAttachment(exchange) || redirects.length > 0
  const isTyped = expected.format === 'json' && expected.isTyped
  const mayBeJson = expected.format === 'json' || expected.format === 'unknown'
  if (!isTyped && (!mayBeJson || isDownload)) return undefined
  const [value, parse] =
    kind === 'bytes' ? ['a Uint8Array', 'JSON.parse(new TextDecoder().decode(body))'] : ['a string', 'JSON.parse(body)']
  const labelled = label ? `labelled ${label}` : 'without a media type'
  if (isJsonDocument(body) || (isTyped && JSON_SCALAR.test(body.toString('latin1', 0, 64)))) {
    if (write && reportsFailure(exchange)) return FAILED_IN_BODY
    return warn('label', `${name} gave JSON ${labelled}, so the script got ${value}. Parse it with ${parse}.`)
  }
  // Writes often answer with a word such as "OK", whatever their spec says.
  if (!isTyped || write) return undefined
  return warn('label', `${name} gave a body ${labelled} where JSON was expected, so the script got ${value}.`)
}

function judgeExchange(exchange: Exchange): Judgement | undefined {
  const { status, kind, write } = exchange
  const redirected = write ? judgeRedirectedWrite(exchange) : judgeFollowed(exchange)
  if (redirected) return redirected
  if (isErrorStatus(status)) return judgeError(exchange)
  if (status >= 300 || kind === 'empty') return undefined
  if (isHtmlPage(exchange)) return judgeHtml(exchange)
  // The script never sees a body that was saved, so its label does not matter.
  if (exchange.saved) return kind === 'json' && reportsFailure(exchange) ? FAILED_IN_BODY : undefined
  if (kind !== 'json') return judgeLabel(exchange)
  if (reportsFailure(exchange)) return FAILED_IN_BODY
  const text = `${exchange.name} gave a body that is labelled as JSON but does not parse, so the script got a string. It may be cut short.`
  return !write && looksBroken(exchange.body) ? warn('label', text) : undefined
}

export function judgeResponse(
  catalog: Catalog,
  request: OpenApiRequest,
  response: FinalResponse,
  { write, wantsJson = false }: Pick<SendOptions, 'write' | 'wantsJson'>,
): SourceResponse {
  const { api, op, method } = request
  const { status, headers, kind } = response
  const body = Buffer.from(response.body.buffer, response.body.byteOffset, response.body.length)
  const label = /^[\w.+-]{1,40}\/[\w.+-]{1,80}/.exec(stripParameters(headers['content-type'] ?? ''))?.[0] ?? ''
  const name = op ? clip(op, 120) : `A ${method} request to ${api}`
  const expected = findExpected(catalog, request, label)
  const judgement = judgeExchange(
    extend(response, { body, url: new URL(request.url), api, name, write, label, expected }),
  )
  const masked = response.masked && !(kind === 'json' && masksOnlyPageLinks(body, wantsJson))
  return { status, headers, kind, body, masked, failed: false, ...judgement }
}
