/** The `fetch` through which the SDK reaches a server: it adds one user's credentials, and bounds what comes back. */
import { pipeline, Readable, Transform } from 'node:stream'
import type { FetchLike, RequestId } from '@modelcontextprotocol/client'
import { limitLineLength } from '../../common/bounded-lines.ts'
import { errorCode, isSignInError, NotSentError } from '../../common/errors.ts'
import { stripParameters } from '../../common/media-types.ts'
import type { Signer } from '../../net/auth/signer.ts'
import { type Credential, isSameCredential } from '../../net/auth/types.ts'
import { getDispatcher } from '../../net/connections.ts'
import { TOO_LARGE, TransportError } from '../../net/errors.ts'
import { quoteBigIntegers } from '../../net/response/big-integers.ts'
import type { HttpRequest } from '../../net/types.ts'
import { restoreIntegers } from './wire.ts'

export interface FetchOptions {
  signer: Signer
  user: string
  /** The server may need no sign-in, so it is called without a token until it asks for one. */
  isSignInOptional: boolean
  maxBytes: number
  /** Called in place of passing on an event that is too large. */
  onTooLarge(id: RequestId): void
}

/** The server refused a request with an HTTP status, for its credentials or its rate. */
export class HttpRefusal extends Error {
  readonly status: number
  readonly headers: Record<string, string>
  readonly text: string

  constructor(status: number, headers: Record<string, string>, text: string) {
    super(`the server answered ${status}`)
    this.status = status
    this.headers = headers
    this.text = text
  }
}

const REFUSALS = [401, 403, 429]
const BODILESS = [204, 205, 304]
/** These errors occur before a connection exists. After any other, the request may have arrived. */
const BEFORE_SENDING =
  /^(ECONNREFUSED|ENOTFOUND|ENOENT|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$|CERT|SELF_SIGNED|UNABLE_TO_VERIFY/

async function readAll(body: Readable, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length
    if (size > maxBytes) throw TOO_LARGE
    chunks.push(chunk)
  }
  return Buffer.concat(chunks, size)
}

function readEvents(body: Readable, { maxBytes, onTooLarge }: FetchOptions): ReadableStream {
  const quote = new Transform({
    writableObjectMode: true,
    // An event's id may be a large integer too, and has to stay as it is.
    transform: (line: Buffer, _, done) =>
      done(null, line.toString('latin1', 0, 5) === 'data:' ? quoteBigIntegers(line) : line),
  })
  const lines = limitLineLength(maxBytes, (id) => id !== undefined && onTooLarge(id))
  // The SDK learns of a failure from the stream that it reads.
  return Readable.toWeb(pipeline(body, lines, quote, () => {})) as ReadableStream
}

async function sendOnce(
  request: HttpRequest,
  signal: AbortSignal | undefined,
  options: FetchOptions,
): Promise<Response> {
  const { origin, pathname, search } = new URL(request.url)
  const { method, headers } = request
  const body = typeof request.body === 'string' ? request.body : undefined
  try {
    const dispatcher = await getDispatcher(request.connection)
    // A call has a time limit of its own, which does not run while a person is being asked.
    const limits = { headersTimeout: 0, bodyTimeout: 0, idempotent: false }
    const response = await dispatcher.request({
      origin,
      path: pathname + search,
      method,
      headers,
      body,
      signal,
      ...limits,
    })
    const received = Object.entries(response.headers).flatMap(([name, values = []]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    )
    const head = { status: response.statusCode, headers: new Headers(received) }
    if (head.status === 200 && stripParameters(head.headers.get('content-type') ?? '') === 'text/event-stream') {
      return new Response(readEvents(response.body, options), head)
    }
    const bytes = quoteBigIntegers(await readAll(response.body, options.maxBytes))
    return new Response(BODILESS.includes(head.status) ? null : new Uint8Array(bytes), head)
  } catch (error) {
    throw signal?.aborted ? error : new TransportError(error, !BEFORE_SENDING.test(errorCode(error) ?? ''))
  }
}

export function createFetch(options: FetchOptions): FetchLike {
  const { signer, user, isSignInOptional } = options

  return async (url, { method = 'GET', headers, body, signal } = {}) => {
    async function send(credential: Credential | undefined): Promise<Response> {
      const plain = { ...Object.fromEntries(new Headers(headers)), 'accept-encoding': 'identity' }
      const json = typeof body === 'string' ? restoreIntegers(body) : undefined
      const { request } = await signer.sign({ method, url: String(url), headers: plain, body: json }, credential)
      const response = await sendOnce(request, signal ?? undefined, options)
      credential?.cookies?.store(request.url, response.headers.getSetCookie())
      return response
    }

    const credential = await signer.getCredential?.(user).catch((error: unknown) => {
      if (isSignInOptional && isSignInError(error)) return undefined
      throw error
    })
    let response = await send(credential)
    // A 401 means that the server has not acted on the request, so even a tool call may be sent again.
    if (response.status === 401 && signer.getCredential) {
      if (!credential) throw new NotSentError('auth_required', 'The user has to sign in.', 'Ask the user to sign in.')
      const renewed = await signer.getCredential(user, credential)
      if (!isSameCredential(renewed, credential)) response = await send(renewed)
    }
    if (method !== 'POST' || !REFUSALS.includes(response.status)) return response
    throw new HttpRefusal(response.status, Object.fromEntries(response.headers), await response.text())
  }
}
