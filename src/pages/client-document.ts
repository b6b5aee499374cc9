import type { ServerResponse } from 'node:http'
import { unescape as percentDecode } from 'node:querystring'
import { describeClient, toClientDocumentUrl } from '../accounts/client-metadata.ts'
import type { Config } from '../config/schema.ts'
import { accountPath } from './types.ts'

/**
 * Serves the client ID metadata document of an MCP server, and returns false for any other path. Its provider fetches
 * it, so it needs no sign-in.
 */
export function sendClientDocument(response: ServerResponse, { apis }: Config, baseUrl: string, path: string): boolean {
  const api = percentDecode(/^\/accounts\/([^/]+)\/client\.json$/.exec(path)?.[1] ?? '')
  if (typeof apis[api]?.mcp !== 'string') return false
  const redirectUri = baseUrl + accountPath(api, 'callback')
  const document = { client_id: toClientDocumentUrl(redirectUri), ...describeClient(redirectUri) }
  response.writeHead(200, { 'content-type': 'application/json', 'cache-control': 'max-age=3600' })
  response.end(JSON.stringify(document))
  return true
}
