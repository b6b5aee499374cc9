import { isErrorStatus } from '../../common/success.ts'
import { OPEN_ARRAY, OPEN_OBJECT, skipSpace } from '../../net/response/bytes.ts'
import type { DecodedResponse } from '../../net/response/read.ts'
import { findMember } from '../openapi/paging/page/scan-json.ts'
import type { SourceResponse } from '../types.ts'

const WRONG_ENDPOINT =
  'The endpoint may be wrong, or behind a sign-in page. A script cannot change that: tell the user.'
const MAY_HAVE_WRITTEN = 'Some of the mutation may have taken effect, so check before sending it again.'

/** Returns the JSON of a nested member of a body, without parsing the body. It is absent if the body is no JSON. */
export function findJson({ kind, body }: DecodedResponse, ...path: string[]): Buffer | undefined {
  if (kind !== 'json') return undefined
  const whole = Buffer.from(body.buffer, body.byteOffset, body.byteLength)
  try {
    return path.reduce<Buffer | undefined>(
      (json, key) => json && findMember(json, Buffer.from(JSON.stringify(key))),
      whole.subarray(skipSpace(whole, 0)),
    )
  } catch {
    return undefined
  }
}

function hasErrors(response: DecodedResponse): boolean {
  const errors = findJson(response, 'errors')
  if (!errors) return false
  return errors[0] === OPEN_ARRAY ? !/^\[\s*\]/.test(errors.toString('latin1', 0, 100)) : !/^null/.test(String(errors))
}

/** Decides whether a call succeeded. GraphQL servers report most failures with status 200. */
export function judgeResponse(response: DecodedResponse, isMutation: boolean): SourceResponse {
  const { status } = response
  const fail = (summary: string | undefined, hint: string | undefined): SourceResponse => ({
    ...response,
    failed: true,
    ...(status < 300 && { failedInBody: true }),
    explanation: { summary, hint },
  })
  if (status === 404 || status === 405 || (status >= 300 && !isErrorStatus(status))) {
    if (!hasErrors(response)) return fail('with no GraphQL response', WRONG_ENDPOINT)
  } else if (isErrorStatus(status) && status !== 400 && status !== 422) return { ...response, failed: true }

  const hasData = findJson(response, 'data')?.[0] === OPEN_OBJECT
  const caution = isMutation && status < 300 ? ` ${MAY_HAVE_WRITTEN}` : ''
  if (hasErrors(response) || isErrorStatus(status)) {
    const advice = hasData
      ? 'Fix what the errors name. To use the partial result, catch the error and read its body.data and body.errors.'
      : 'Fix what the errors name, or tell the user.'
    return fail('with errors', advice + caution)
  }
  return hasData ? response : fail('with no GraphQL data', WRONG_ENDPOINT + caution)
}
