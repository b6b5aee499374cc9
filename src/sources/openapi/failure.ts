import { isFailureInBody } from '../../common/success.ts'
import type { DecodedResponse } from '../../net/response/read.ts'

/** Error bodies are short. A larger body is parsed only in the isolate, to keep the gateway's thread free. */
const MAX_ERROR_BYTES = 64 * 1024

export function failsInBody({ status, kind, body }: DecodedResponse): boolean {
  if (kind !== 'json' || body.length > MAX_ERROR_BYTES) return false
  const text = Buffer.from(body.buffer, body.byteOffset, body.length).toString()
  try {
    return /"(ok|success)"\s*:\s*false/.test(text) && isFailureInBody(status, JSON.parse(text))
  } catch {
    return false
  }
}
