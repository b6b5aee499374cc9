/** Words the ways in which reaching a server, or one call to it, can fail. */
import { SdkError, SdkErrorCode, SdkHttpError } from '@modelcontextprotocol/client'
import { errorMessage, KeyholeError, NotSentError } from '../../common/errors.ts'
import { clip } from '../../common/values.ts'
import type { Limits } from '../../config/schema.ts'
import { TOO_LARGE, TOO_SLOW, TransportError } from '../../net/errors.ts'
import type { Connector, Link } from './connector.ts'

const MAX_REASON_LENGTH = 700
const MAY_HAVE_RUN = 'The tool may have run. Read the current state before calling it again.'

interface Context {
  connector: Connector
  link: Link | undefined
  user: string
  limits: Limits
}

export const createCannotAskError = (): KeyholeError =>
  new KeyholeError(
    'cannot_ask',
    'The server needs an answer from the user to finish this call, and its question cannot be put to them here.',
    'Tell the user. A client that shows forms can ask them, and so can `keyhole run` in a terminal.',
  )

/** Servers answer 404, as the protocol says, or 400 to a session that they no longer know. They do not act on the request. */
export const isSessionGone = (error: unknown): boolean =>
  error instanceof SdkHttpError && (error.status === 404 || (error.status === 400 && /session/i.test(error.message)))

const isTimeout = (error: unknown): boolean =>
  error === TOO_SLOW || (error instanceof SdkError && error.code === SdkErrorCode.RequestTimeout)

function describeCause(error: unknown, { connector, link, user, limits }: Context): string {
  const reason = isTimeout(error)
    ? `no answer came in ${limits.requestSeconds} s (limits.requestSeconds)`
    : error instanceof SdkHttpError
      ? `the server answered ${error.status}`
      : errorMessage(error)
  return clip(connector.mask(user).text(link?.describeEnd() ?? reason), MAX_REASON_LENGTH).replace(/\.$/, '')
}

/** Nothing was called, so this is always a `NotSentError`. Its message has the advice, since `check` prints only that. */
export function explainConnectFailure(error: unknown, context: Context): KeyholeError {
  if (error instanceof KeyholeError) return new NotSentError(error.code, error.message, error.hint)
  const { connector, user } = context
  const known = connector.explain?.(error, { what: 'Connecting', write: false, user })
  if (!known)
    return new NotSentError(
      'unavailable',
      `It could not be used: ${describeCause(error, context)}. ${connector.advice}`,
    )
  const advice = connector.adviseOnTransport?.(error) ?? connector.advice
  return new NotSentError('unavailable', `${known.message} ${advice}`)
}

/** `what` names the call. */
export function explainCallFailure(error: unknown, what: string, write: boolean, context: Context): KeyholeError {
  if (error instanceof KeyholeError) return error
  const { connector, user, limits } = context
  if (error === TOO_LARGE || (error instanceof TransportError && error.cause === TOO_LARGE)) {
    const message = `The answer to ${what} is larger than ${limits.responseMb} MB (limits.responseMb).`
    return new KeyholeError('limit_exceeded', message, write ? MAY_HAVE_RUN : 'Ask for less at a time.')
  }
  const isInvalid = error instanceof SdkError && error.code === SdkErrorCode.InvalidResult
  return (
    connector.explain?.(error, { what, write, user }) ??
    new KeyholeError(
      isInvalid ? 'api_error' : 'network_error',
      `${what} got no ${isInvalid ? 'valid ' : ''}answer: ${describeCause(error, context)}.`,
      write ? MAY_HAVE_RUN : 'Try again. If it fails in the same way, tell the user.',
    )
  )
}
