import { createHash } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { KeyholeError } from '../common/errors.ts'
import { isLoopback } from '../common/loopback.ts'
import type { Html } from './html.ts'
import { renderDocument } from './templates/parts.ts'
import { STYLE } from './templates/style.ts'
import type { Reply } from './types.ts'

const MAX_FORM_BYTES = 64 * 1024
const STYLE_HASH = createHash('sha256').update(STYLE.source).digest('base64')
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; base-uri 'none'; frame-ancestors 'none'`
const HEADERS = {
  'cache-control': 'no-store',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
}

export function send(response: ServerResponse, reply: Reply, header: { home?: string; person?: Html }): void {
  if ('redirect' in reply) {
    response.writeHead(303, { ...HEADERS, location: reply.redirect }).end()
    return
  }
  const body = renderDocument(reply, header).source
  response.writeHead(reply.status ?? 200, {
    ...HEADERS,
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': reply.hasExternalForm ? POLICY : `${POLICY}; form-action 'self'`,
  })
  response.end(body)
}

export function readForm(request: IncomingMessage): Promise<URLSearchParams> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let size = 0
    request.on('data', (chunk: Buffer) => {
      size += chunk.length
      if (size <= MAX_FORM_BYTES) chunks.push(chunk)
      else reject(new KeyholeError('limit_exceeded', `A form may hold at most ${MAX_FORM_BYTES / 1024} KB.`))
    })
    request.once('end', () => resolve(new URLSearchParams(Buffer.concat(chunks).toString())))
    request.once('error', () => reject(new KeyholeError('invalid_request', 'The form was cut off.')))
  })
}

/** Guards against DNS rebinding: a site that points its own name at 127.0.0.1 still sends that name in `Host`. */
export function isOwnHost({ headers: { host } }: IncomingMessage, base: URL): boolean {
  if (!host || !URL.canParse(`http://${host}`)) return false
  const { hostname } = new URL(`http://${host}`)
  return isLoopback(hostname) || hostname === base.hostname
}

/** Under `no-referrer`, our own forms are sent with the origin `null`. */
export function isFromAnotherSite({ headers }: IncomingMessage, base: URL): boolean {
  const { origin = 'null', host, 'sec-fetch-site': site } = headers
  if (site) return site !== 'same-origin' && site !== 'none'
  return !['null', base.origin, `http://${host}`].includes(origin)
}

export function readBrowserId({ headers }: IncomingMessage, base: URL): string | undefined {
  return new RegExp(`(?:^|; *)${cookieName(base)}=([\\w-]{43})(?:;|$)`).exec(headers.cookie ?? '')?.[1]
}

/** The cookie is `Lax` because people arrive from their client's link and from providers' redirects. */
export function setBrowserId(response: ServerResponse, base: URL, id: string): void {
  const secure = base.protocol === 'https:' ? '; Secure' : ''
  response.setHeader('set-cookie', `${cookieName(base)}=${id}; Path=/; HttpOnly; SameSite=Lax${secure}`)
}

/** The name includes the port, because browsers share cookies between the ports of a host. */
function cookieName({ protocol, port }: URL): string {
  return `${protocol === 'https:' ? '__Host-' : ''}keyhole${port}`
}
