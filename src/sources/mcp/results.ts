/** Turns what a server answers into the value that a script gets. */
import {
  type CallToolResult,
  type ContentBlock,
  ProtocolError,
  ProtocolErrorCode,
  type ReadResourceResult,
  SdkHttpError,
} from '@modelcontextprotocol/client'
import { type Mask, maskValues } from '../../net/auth/masking.ts'
import { quoteBigIntegers } from '../../net/response/big-integers.ts'
import { isJson } from '../../net/response/streams.ts'
import type { SourceResponse } from '../types.ts'
import { HttpRefusal } from './http-fetch.ts'

/** One block of an answer. */
type Part = { kind: 'json' | 'text' | 'bytes'; body: Buffer }

const STATUS_BY_CODE = new Map<number, number>([
  [ProtocolErrorCode.InvalidParams, 400],
  [ProtocolErrorCode.InvalidRequest, 400],
  [ProtocolErrorCode.MethodNotFound, 404],
  [ProtocolErrorCode.ResourceNotFound, 404],
])

const fromValue = (value: unknown): Part => ({ kind: 'json', body: Buffer.from(JSON.stringify(value)) })

const fromBase64 = (data: string): Part => ({ kind: 'bytes', body: Buffer.from(data, 'base64') })

function fromText(text: string): Part {
  const body = Buffer.from(text)
  return /^\s*[[{]/.test(text) && isJson(text) ? { kind: 'json', body: quoteBigIntegers(body) } : { kind: 'text', body }
}

const fromResource = (resource: ReadResourceResult['contents'][number]): Part =>
  'text' in resource ? fromText(resource.text) : fromBase64(resource.blob)

function fromBlock(block: ContentBlock): Part {
  if (block.type === 'text') return fromText(block.text)
  if (block.type === 'image' || block.type === 'audio') return fromBase64(block.data)
  return block.type === 'resource' ? fromResource(block.resource) : fromValue(block)
}

function toJsonItem({ kind, body }: Part): string {
  const text = body.toString(kind === 'bytes' ? 'base64' : 'utf8')
  // Masking can leave JSON that no longer parses.
  return kind === 'json' && isJson(text) ? text : JSON.stringify(text)
}

/** One part is the value itself, and several are an array. */
function toResponse(unmasked: Part[], mask: Mask, status = 200): SourceResponse {
  const parts = unmasked.map(({ kind, body }) => ({ kind, body: mask.bytes(body) }))
  const head = { status, headers: {}, masked: parts.some(({ body }, at) => body !== unmasked[at]?.body) }
  const [only = { kind: 'empty', body: Buffer.alloc(0) } as const] = parts
  if (parts.length <= 1) return { ...head, ...only }
  const base64Items = parts.flatMap(({ kind }, at) => (kind === 'bytes' ? at : []))
  return { ...head, kind: 'json', body: Buffer.from(`[${parts.map(toJsonItem)}]`), base64Items }
}

function listParts({ content = [], structuredContent, isError, _meta, ...others }: CallToolResult): Part[] {
  if (structuredContent !== undefined && !(isError && content.length > 0)) return [fromValue(structuredContent)]
  // Some servers put their value straight into the result, where the protocol has no place for it.
  return content.length === 0 && Object.keys(others).length > 0 ? [fromValue(others)] : content.map(fromBlock)
}

export function readToolResult(result: CallToolResult, mask: Mask): SourceResponse {
  const response = toResponse(listParts(result), mask)
  return result.isError
    ? { ...response, failed: true, failedInBody: true, explanation: { summary: 'with an error' } }
    : response
}

export const readResourceResult = ({ contents }: ReadResourceResult, mask: Mask): SourceResponse =>
  toResponse(contents.map(fromResource), mask)

export const readList = (items: unknown[], mask: Mask): SourceResponse => toResponse([fromValue(items)], mask)

function explainScope(challenge: string): SourceResponse['explanation'] {
  if (!challenge.includes('insufficient_scope')) return undefined
  const scopes = /\bscope="([^"]{1,300})"/.exec(challenge)?.[1] ?? 'more scopes'
  const hint = `The token lacks a scope: the server asks for ${scopes}. Tell the user. The operator lists the scopes in auth: { type: authorizationCode, scopes }, and the user then signs out and in again.`
  return { hint }
}

/** Returns a failed response if `error` is the server's own answer, and not a failure to get one. */
export function readErrorAnswer(error: unknown, mask: Mask): SourceResponse | undefined {
  if (error instanceof ProtocolError) {
    const { code, message, data } = error
    return { ...toResponse([fromValue({ message, code, data })], mask, STATUS_BY_CODE.get(code) ?? 500), failed: true }
  }
  if (error instanceof HttpRefusal) {
    const explanation = explainScope(mask.text(error.headers['www-authenticate'] ?? ''))
    return {
      ...toResponse([fromText(error.text)], mask, error.status),
      headers: maskValues(mask, error.headers),
      explanation,
      failed: true,
    }
  }
  if (!(error instanceof SdkHttpError)) return undefined
  return { ...toResponse([fromText(String(error.data.text ?? ''))], mask, error.status), failed: true }
}
