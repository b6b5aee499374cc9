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

export function readToolResult(
  { content = [], structuredContent, isError }: CallToolResult,
  mask: Mask,
): SourceResponse {
  const isStructured = structuredContent !== undefined && !(isError && content.length > 0)
  const response = toResponse(isStructured ? [fromValue(structuredContent)] : content.map(fromBlock), mask)
  return isError
    ? { ...response, failed: true, failedInBody: true, explanation: { summary: 'with an error' } }
    : response
}

export const readResourceResult = ({ contents }: ReadResourceResult, mask: Mask): SourceResponse =>
  toResponse(contents.map(fromResource), mask)

export const readList = (items: unknown[], mask: Mask): SourceResponse => toResponse([fromValue(items)], mask)

/** Returns a failed response if `error` is the server's own answer, and not a failure to get one. */
export function readErrorAnswer(error: unknown, mask: Mask): SourceResponse | undefined {
  if (error instanceof ProtocolError) {
    const { code, message, data } = error
    return { ...toResponse([fromValue({ message, code, data })], mask, STATUS_BY_CODE.get(code) ?? 500), failed: true }
  }
  if (error instanceof HttpRefusal) {
    return {
      ...toResponse([fromText(error.text)], mask, error.status),
      headers: maskValues(mask, error.headers),
      failed: true,
    }
  }
  if (!(error instanceof SdkHttpError)) return undefined
  return { ...toResponse([fromText(String(error.data.text ?? ''))], mask, error.status), failed: true }
}
