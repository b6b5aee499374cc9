import { setMaxListeners } from 'node:events'
import { PassThrough, Readable } from 'node:stream'
import type { Dispatcher } from 'undici'
import { joinChunks } from '../common/chunks.ts'
import { extend } from '../common/extend.ts'
import { measureBody, type StreamedBody, streamBody } from '../common/file-handle.ts'
import { getDispatcher } from './connections.ts'
import { Deadline } from './deadline.ts'
import { decompress } from './decompress.ts'
import { type BodySink, saveBody } from './download.ts'
import { TOO_LARGE, TOO_SLOW, TransportError } from './errors.ts'
import { type Intake, LARGE_BODY_BYTES, roundUpSize } from './intake.ts'
import type { HttpRequest, HttpResponse, RequestLimits } from './types.ts'

type Head = Pick<HttpResponse, 'status' | 'headers' | 'setCookies'>

interface Handling {
  signal?: AbortSignal
  sink?: BodySink
  intake?: Intake
}

/**
 * Sends a request at most once, follows no redirect, and decompresses the response. Throws `TransportError`.
 * While a file is streamed in either direction, `requestSeconds` limits only the time without progress.
 */
export async function sendOnce(
  request: HttpRequest,
  limits: RequestLimits,
  handling: Handling = {},
): Promise<HttpResponse> {
  const dispatcher = await getDispatcher(request.connection, request.publicOnly).catch((error: unknown) => {
    throw new TransportError(error, false)
  })
  const maxBytes = Math.floor(limits.responseMb * 2 ** 20)
  const response = await dispatch(dispatcher, request, limits.requestSeconds, maxBytes, handling)
  const isEncoded = response.headers['content-encoding'] && response.body.length > 0 && !response.saved
  return isEncoded ? decompress(response, maxBytes, handling) : response
}

/** States the length, because many servers refuse a chunked upload. */
function toUpload(
  body: StreamedBody,
  headers: HttpRequest['headers'],
  onProgress: () => void,
): Pick<Dispatcher.DispatchOptions, 'headers' | 'body'> {
  async function* reportProgress(): AsyncGenerator<Uint8Array> {
    for await (const chunk of streamBody(body)) {
      onProgress()
      yield chunk
    }
  }
  return {
    headers: { ...headers, 'content-length': String(measureBody(body)) },
    body: Readable.from(reportProgress(), { objectMode: false }),
  }
}

function dispatch(
  dispatcher: Dispatcher,
  { method, url, headers, body, seconds }: HttpRequest,
  timeoutSeconds: number,
  maxBytes: number,
  { signal, sink, intake }: Handling,
): Promise<HttpResponse> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    let head: Head | undefined
    let started: Dispatcher.DispatchController | undefined
    let download: PassThrough | undefined
    let settled = false
    let deadline = new Deadline(timeoutSeconds, () => fail(TOO_SLOW))

    function settle(): void {
      settled = true
      deadline.stop()
      signal?.removeEventListener('abort', cancel)
    }
    function fail(cause: unknown): void {
      if (settled) return
      settle()
      const error = new TransportError(cause, started !== undefined, head !== undefined)
      reject(error)
      started?.abort(error)
      download?.destroy(error)
    }
    function finish(cut: boolean): void {
      if (settled || !head) return
      settle()
      const known = extend(head, { cut })
      if (chunks.length === 1 && chunks[0]) resolve(extend(known, { body: chunks[0] }))
      else joinChunks(chunks).then((body) => resolve(extend(known, { body })), reject)
      if (cut) started?.abort(new Error('read for long enough'))
    }
    function startDownload(controller: Dispatcher.DispatchController, to: BodySink, known: Head): void {
      // `saveBody` reports the cause of any failure. The stream's own error may be only a consequence.
      download = new PassThrough().on('drain', () => controller.resume()).on('error', () => {})
      const { 'content-encoding': encoding } = known.headers
      saveBody(download, known.status === 204 ? undefined : encoding, to).then((preview) => {
        settle()
        resolve({ ...known, body: preview, cut: false, saved: true })
      }, fail)
    }
    function keepChunk(controller: Dispatcher.DispatchController, chunk: Buffer): void {
      chunks.push(chunk)
      const length = Number(head?.headers['content-length'])
      // If reading paused at the very end, a server that then closes the connection would seem to have broken off.
      const mayPause = size > LARGE_BODY_BYTES && size !== length
      const waiting = mayPause && intake?.take(chunk.length, Math.min(length || roundUpSize(size), maxBytes))
      if (!waiting) return
      controller.pause()
      deadline.stop()
      waiting.then(() => {
        if (settled) return
        deadline.resume()
        controller.resume()
      }, fail)
    }
    function cancel(): void {
      fail(signal?.reason)
    }

    if (signal?.aborted) return cancel()
    if (signal) setMaxListeners(0, signal)
    signal?.addEventListener('abort', cancel)
    const pathStart = url.indexOf('/', 'https://'.length)
    const [origin, path] = [url.slice(0, pathStart), url.slice(pathStart)]
    const content = Array.isArray(body) ? toUpload(body, headers, () => deadline.restart()) : { headers, body }
    dispatcher.dispatch(
      { origin, path, method, ...content, idempotent: false, headersTimeout: 0, bodyTimeout: 0 },
      {
        // undici calls this just before it writes the first byte, and again if it wants to repeat the request.
        onRequestStart(controller) {
          if (settled || started) controller.abort(new Error('the connection was lost'))
          else started = controller
        },
        onResponseStart(controller, status, received) {
          if (status < 200 || settled) return
          head = { status, headers: joinHeaders(received), setCookies: [received['set-cookie'] ?? []].flat() }
          // These have no body, but may state the length that one would have, which undici would wait for.
          if ((status === 304 || status === 204) && Number(head.headers['content-length']) > 0) return finish(true)
          if (sink && status < 300) return startDownload(controller, sink, head)
          if (seconds === undefined) return
          deadline.stop()
          deadline = new Deadline(seconds, () => finish(true))
        },
        onResponseData(controller, chunk) {
          size += chunk.length
          if (download) {
            deadline.restart()
            if (!download.write(chunk)) controller.pause()
          } else if (size > maxBytes) fail(TOO_LARGE)
          else keepChunk(controller, chunk)
        },
        onResponseEnd: () => (download ? void download.end() : finish(false)),
        onResponseError: (_controller, error) => fail(error),
      },
    )
  })
}

function joinHeaders(received: Record<string, string | string[] | undefined>): Record<string, string> {
  const headers: Record<string, string> = {}
  for (const name in received) {
    const value = received[name] ?? ''
    headers[name] = Array.isArray(value) ? value.join(', ') : value
  }
  return headers
}
