import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import type { AddressInfo } from 'node:net'
import { errorMessage } from '../common/errors.ts'
import { HttpError } from './http.ts'
import type { Shop } from './model.ts'
import { customerRoutes } from './routes/customers.ts'
import { moneyRoutes } from './routes/money.ts'
import { orderRoutes } from './routes/orders.ts'
import { productRoutes } from './routes/products.ts'
import { shipmentRoutes } from './routes/shipments.ts'
import { seedShop } from './seed.ts'

export interface DemoApi {
  url: string
  /** Goes in the `X-API-Key` header. */
  apiKey: string
  close(): Promise<void>
}

export interface DemoOptions {
  port?: number
  /** Receives each response's body, so that a caller can count what a script fetched. */
  onResponse?: (body: Buffer) => void
}

const MAX_BODY_BYTES = 1_100_000
const ERROR_CODES: Record<number, string> = {
  401: 'unauthorized',
  404: 'not_found',
  405: 'method_not_allowed',
  409: 'conflict',
  413: 'too_large',
  422: 'invalid',
}

const ROUTES = Object.entries({
  ...customerRoutes,
  ...orderRoutes,
  ...shipmentRoutes,
  ...moneyRoutes,
  ...productRoutes,
}).map(([op, handle]) => {
  const [method, path = ''] = op.split(' ')
  return { method, pattern: new RegExp(`^${path.replace('{id}', '([^/]+)')}$`), handle }
})

async function readBody(incoming: http.IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of incoming as AsyncIterable<Buffer>) {
    size += chunk.length
    if (size <= MAX_BODY_BYTES) chunks.push(chunk)
  }
  if (size > MAX_BODY_BYTES) throw new HttpError(413, 'The body is larger than 1 MB.')
  return size > 0 ? Buffer.concat(chunks) : undefined
}

async function dispatch(incoming: http.IncomingMessage, url: URL, shop: Shop): Promise<Response> {
  const { method } = incoming
  const onPath = ROUTES.filter(({ pattern }) => pattern.test(url.pathname))
  const route = onPath.find((candidate) => candidate.method === method)
  if (!route) throw new HttpError(onPath.length > 0 ? 405 : 404, `There is no ${method} ${url.pathname}.`)
  const headers = { 'content-type': incoming.headers['content-type'] ?? '' }
  const request = new Request(url, { method, headers, body: method === 'GET' ? undefined : await readBody(incoming) })
  const result = await route.handle({ shop, url, id: route.pattern.exec(url.pathname)?.[1] ?? '', request })
  return result instanceof Response ? result : Response.json(result)
}

function errorResponse(error: unknown): Response {
  const status = error instanceof HttpError ? error.status : 500
  return Response.json({ error: { code: ERROR_CODES[status] ?? 'internal', message: errorMessage(error) } }, { status })
}

/** Serves `specs/demo.yaml` on loopback. Each server starts from the same data, and keeps its changes in memory. */
export async function startDemoApi({ port = 0, onResponse }: DemoOptions = {}): Promise<DemoApi> {
  const apiKey = `demo_${randomBytes(16).toString('hex')}`
  let shop: Shop | undefined
  const respond = async (incoming: http.IncomingMessage): Promise<Response> => {
    if (incoming.headers['x-api-key'] !== apiKey) throw new HttpError(401, 'Send the API key in the X-API-Key header.')
    shop ??= seedShop()
    return dispatch(incoming, new URL(url + incoming.url), shop)
  }
  const server = http.createServer(async (incoming, outgoing) => {
    const response = await respond(incoming).catch(errorResponse)
    const body = Buffer.from(await response.arrayBuffer())
    onResponse?.(body)
    outgoing.writeHead(response.status, Object.fromEntries(response.headers)).end(body)
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const close = async (): Promise<void> => {
    server.close().closeAllConnections()
    await once(server, 'close')
  }
  return { url, apiKey, close }
}
