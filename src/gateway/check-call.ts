import type { Audit } from '../audit/events.ts'
import type { Operation } from '../catalog/model.ts'
import { LOCAL_CALLER } from '../common/caller.ts'
import { errorMessage, KeyholeError } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import { clip, isRecord } from '../common/values.ts'
import { nameCredentialVariables } from '../config/origins.ts'
import type { ApiConfig } from '../config/schema.ts'
import { parseJson } from '../net/auth/json.ts'
import type { Policy } from '../policy/policy.ts'
import type { PreparedRequest, Source, SourceResponse } from '../sources/types.ts'
import { chooseRead, testsCredentials } from './choose-read.ts'
import type { GatewaySnapshot } from './snapshot.ts'
import type { CallReport, Finding } from './types.ts'

type Findings = Pick<CallReport, 'address' | 'tls' | 'credentials'>

const TIMEOUT_SECONDS = 15
const LARGEST_ERROR_BYTES = 2048
const { user } = LOCAL_CALLER

const ok = (text: string): Finding => ({ status: 'ok', text })
const failed = (text: string): Finding => ({ status: 'failed', text })
const unknown = (text: string): Finding => ({ status: 'unknown', text })

const NOT_REACHED = unknown('The call did not get this far.')
const NOTHING_KNOWN: Findings = { address: NOT_REACHED, tls: NOT_REACHED, credentials: NOT_REACHED }

const describeError = (error: unknown): string =>
  [errorMessage(error), error instanceof KeyholeError && error.hint].filter(Boolean).join(' ')

function judgeError(error: unknown): Findings {
  const finding = failed(describeError(error))
  const code = error instanceof KeyholeError ? error.code : undefined
  if (code === 'auth_required') return { ...NOTHING_KNOWN, credentials: finding }
  // The request's own address is left out, since it may have any of these words in it.
  const isTls = /\b(certificate|TLS|SSL)\b/i.test(finding.text.replace(/^.*? failed: /s, ''))
  if (isTls) return { ...NOTHING_KNOWN, address: ok('A server is listening.'), tls: finding }
  return { ...NOTHING_KNOWN, address: finding }
}

function judgeTls({ protocol, hostname }: URL): Finding {
  if (protocol === 'https:') return ok('The server’s certificate is trusted.')
  return {
    status: 'unused',
    text: isLoopback(hostname) ? 'The API is on this machine.' : 'Requests and credentials travel unencrypted.',
  }
}

function judgeAccepted({ credentials, catalog }: Source, operation: Operation | undefined): Finding {
  const isTest = operation !== undefined && testsCredentials(operation)
  if (credentials !== 'none') {
    return isTest
      ? ok('They were not refused, for a read that the spec says needs them.')
      : unknown('They were not refused, but this read may not need them.')
  }
  const text = 'None are set, and this read needed none.'
  return isTest || catalog.info.securitySchemes.length === 0
    ? { status: 'unused', text }
    : unknown(`${text} Others may.`)
}

/** Some APIs answer 200 with an `error`, which scripts get as ordinary data. */
function reportsError({ failed, kind, body }: SourceResponse): boolean {
  if (failed) return true
  const json = kind === 'json' && body.length <= LARGEST_ERROR_BYTES && parseJson(Buffer.from(body).toString())
  return isRecord(json) && !json.data && [json.error, json.errors].flat().some(Boolean)
}

function judgeResponse(
  source: Source,
  operation: Operation | undefined,
  response: SourceResponse,
): Omit<Findings, 'tls'> {
  const { status, kind, body, explanation, warnings = [] } = response
  const excerpt =
    kind === 'bytes' ? '' : clip(Buffer.from(body.subarray(0, 1000)).toString().replace(/\s+/g, ' ').trim(), 200)
  const answer = `The server answered ${status}${explanation?.summary ? ` ${explanation.summary}` : excerpt && ` (${excerpt})`}.`
  const reached = ok('A server answered.')
  if (status === 401 || status === 403 || warnings.some(({ topic }) => topic === 'sign-in')) {
    const remedy =
      status === 403 ? 'They are wrong, or may not make this read.' : 'Check `auth` and the variables that it reads.'
    return {
      address: reached,
      credentials: failed(`${answer} ${source.credentials === 'none' ? 'None are set: add `auth`.' : remedy}`),
    }
  }
  const isPage = warnings.some(({ topic }) => topic === 'html')
  if (isPage || status === 404 || status === 405) {
    const advice = explanation?.hint ?? 'Check that `baseUrl` is the API’s, with its base path.'
    return {
      address: failed(`${isPage ? 'The server answered with a web page.' : answer} ${advice}`),
      credentials: NOT_REACHED,
    }
  }
  if (reportsError(response))
    return { address: reached, credentials: unknown(`${answer} ${explanation?.hint ?? ''}`.trim()) }
  return { address: ok('The API answered.'), credentials: judgeAccepted(source, operation) }
}

async function send(source: Source, policy: Policy, request: PreparedRequest, audit: Audit): Promise<SourceResponse> {
  const { api, op, method, url } = request
  const line = { event: 'request', user, run: 'check', api, op, method, url, write: false } as const
  const began = Date.now()
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000)
  function checkRedirect(next: PreparedRequest): void {
    const { action, write } = policy.judge(next, LOCAL_CALLER)
    if (action === 'allow' && !write) return
    throw new KeyholeError(
      'denied',
      `It was redirected to ${clip(next.path, 200)}, which the rules do not allow as a read.`,
    )
  }
  try {
    const response = await source.send(request, { user, write: false, signal, checkRedirect })
    const { status, body } = response
    audit({ ...line, status, ...(response.failed && { failed: true }), ms: Date.now() - began, bytes: body.length })
    return response
  } catch (error) {
    audit({ ...line, status: 'failed', ms: Date.now() - began, bytes: 0 })
    throw signal.aborted
      ? new Error(`There was no answer in ${TIMEOUT_SECONDS} s. Check \`baseUrl\`, and HTTPS_PROXY.`)
      : error
  }
}

/** Makes one read as the local user, and reports what it shows about the address, TLS and the credentials. */
async function checkCall(source: Source, policy: Policy, audit: Audit): Promise<CallReport> {
  if (!source.baseUrl) return { ok: false, ...NOTHING_KNOWN, address: failed('There is none. Set `baseUrl`.') }
  const read = chooseRead(source, policy)
  if (!read) {
    const address = unknown('The spec has no read that is safe to make without arguments. Try one with `keyhole run`.')
    return { ok: false, ...NOTHING_KNOWN, address }
  }
  const { operation, request } = read
  const { op } = request
  try {
    await source.authorize(user)
  } catch (error) {
    return { ok: false, op, ...NOTHING_KNOWN, credentials: failed(describeError(error)) }
  }
  try {
    const response = await send(source, policy, request, audit)
    const { address, credentials } = judgeResponse(source, operation, response)
    const isOk = !reportsError(response) && address.status === 'ok'
    return { ok: isOk, op, status: response.status, address, tls: judgeTls(new URL(request.url)), credentials }
  } catch (error) {
    return { ok: false, op, ...judgeError(error) }
  }
}

/** No tool is safe to call blindly, so a server is tested by shaking hands and listing its tools. */
async function checkServer(source: Source): Promise<CallReport> {
  const op = 'tools/list'
  try {
    await source.authorize(user)
  } catch (error) {
    return { ok: false, op, ...judgeError(error) }
  }
  const tls = source.baseUrl
    ? judgeTls(new URL(source.baseUrl))
    : { status: 'unused' as const, text: 'The server runs on this machine.' }
  const credentials = unknown('They were not refused, but a tool may need more than the list does.')
  return { ok: true, op, status: 200, address: ok('The server answered.'), tls, credentials }
}

export async function callApis({ apis, policy, config }: GatewaySnapshot, audit: Audit): Promise<CallReport[]> {
  const reports: CallReport[] = []
  for (const { name, source } of apis) {
    const api = config.apis[name] as ApiConfig
    const report = await (api.mcp ? checkServer(source) : checkCall(source, policy, audit))
    const { status, text } = report.credentials
    reports.push(status === 'failed' ? { ...report, credentials: failed(nameCredentialVariables(text, api)) } : report)
  }
  return reports
}
