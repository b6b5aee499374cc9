import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'

export function sendJson(response: ServerResponse, status: number, body: unknown, headers?: OutgoingHttpHeaders): void {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store', ...headers })
  response.end(JSON.stringify(body))
}

/** A request that is turned away before it reaches an MCP server. */
export class Refusal extends Error {
  readonly status: number
  readonly headers: OutgoingHttpHeaders
  readonly body: unknown

  /** The body is a JSON-RPC error unless one is given. */
  constructor(
    status: number,
    message: string,
    { headers = {}, code = -32000, body }: { headers?: OutgoingHttpHeaders; code?: number; body?: unknown } = {},
  ) {
    super(message)
    this.status = status
    this.headers = headers
    this.body = body ?? { jsonrpc: '2.0', error: { code, message }, id: null }
  }
}

export function createBusyRefusal(reason: string, seconds: number): Refusal {
  return new Refusal(503, `${reason} Try again in ${seconds} s.`, { headers: { 'retry-after': String(seconds) } })
}
