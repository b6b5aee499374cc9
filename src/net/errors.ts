import { errorCode, errorMessage, KeyholeError, NotSentError } from '../common/errors.ts'
import { PRIVATE_ADDRESS } from './addresses.ts'
import type { Connection, RequestLimits } from './types.ts'

export const TOO_SLOW = new Error('no complete response in time')
export const TOO_LARGE = new Error('the response is too large')

const PASSING =
  /^(ECONN(RESET|REFUSED|ABORTED)|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|CONNECT_TIMEOUT|RES_CONTENT_LENGTH_MISMATCH))$/
const CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/
/** The server ended the handshake with one of these TLS alerts. */
const CLIENT_CERTIFICATE_ALERT = /^ERR_SSL_.*ALERT_(.*CERTIFICATE.*|UNKNOWN_CA|HANDSHAKE_FAILURE)$/

/** OpenSSL's own message has its source file and a thread's address in it. */
function describeCause(cause: unknown, code: string): string {
  const alert = /^ERR_SSL_.*ALERT_(.+)/.exec(code)?.[1]
  if (alert) return `the server refused the TLS handshake (${alert.toLowerCase().replaceAll('_', ' ')})`
  return errorMessage(cause) || code
}

/** A request ended without a complete response. */
export class TransportError extends Error {
  /** Some of the request may have reached the server. */
  readonly sent: boolean
  /** The response had begun. */
  readonly answered: boolean
  readonly code: string

  constructor(cause: unknown, sent: boolean, answered = false) {
    const code = errorCode(cause) ?? ''
    super(describeCause(cause, code), { cause })
    // In TLS 1.3 a client learns only after it has written its request that the server never accepted the connection.
    this.sent = sent && !CLIENT_CERTIFICATE_ALERT.test(code)
    this.answered = answered
    this.code = code
  }

  get timedOut(): boolean {
    return this.cause === TOO_SLOW || this.code === 'ETIMEDOUT' || this.code === 'UND_ERR_CONNECT_TIMEOUT'
  }

  get passing(): boolean {
    return PASSING.test(this.code)
  }
}

/** Returns advice if the failure points to `tls` or `socket`. */
export function adviseOnConnection({ code, sent }: TransportError, connection: Connection = {}): string | undefined {
  if (CLIENT_CERTIFICATE_ALERT.test(code)) {
    if (connection.cert)
      return 'The server did not accept the client certificate. The operator should check `tls.cert`.'
    // TLS 1.2 has no alert of its own for a missing certificate.
    const demands = code.endsWith('HANDSHAKE_FAILURE') ? 'probably demands' : 'demands'
    return `The server ${demands} a client certificate. The operator sets \`tls.cert\` and \`tls.key\` for this API.`
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return 'The operator should use a host name that the certificate lists.'
  if (/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/.test(code))
    return "The server's certificate needs renewing, or this machine's clock is wrong."
  if (CERTIFICATE.test(code)) {
    return connection.ca
      ? "The server's certificate is not from the authority in `tls.ca`, which the operator should check."
      : 'For a private certificate authority, the operator sets `tls.ca` for this API, or NODE_EXTRA_CA_CERTS.'
  }
  if (connection.socket && !sent)
    return 'The operator should check that a server listens on `socket`, and that the gateway may open it.'
  // Some servers refuse a certificate by closing the connection, without an alert.
  const wasClosed = code === 'ECONNRESET' || code === 'UND_ERR_SOCKET'
  return connection.cert && wasClosed
    ? 'If this lasts, the server may be refusing the client certificate in `tls.cert`.'
    : undefined
}

function chooseHint(error: TransportError, write: boolean, connection?: Connection): string {
  const { code, sent, cause } = error
  if (sent && write) return 'The write may have taken effect. Read the current state before sending it again.'
  if (cause === TOO_SLOW && sent) return 'Ask for less at a time. To read a stream for a while, pass { seconds }.'
  const advice = adviseOnConnection(error, connection)
  if (advice) return advice
  if (code === 'UND_ERR_INVALID_ARG') return "The operator should check this API's `auth` and `headers`, and the proxy."
  if (sent) return 'Try again later.'
  const question = code === 'ECONNREFUSED' ? ' Is the server running?' : ''
  return `Nothing was sent.${question} If this lasts, the operator should check the API's address (\`baseUrl\`, \`graphql\` or \`mcp\`), and HTTPS_PROXY.`
}

/** Words the failure for the agent. `what` names the request, and `mask` hides credentials. */
export function explainFailure(
  error: TransportError,
  { what, write, limits, connection }: { what: string; write: boolean; limits: RequestLimits; connection?: Connection },
  mask: (text: string) => string,
): KeyholeError {
  const Failure = error.sent ? KeyholeError : NotSentError
  // A file that is being streamed words its own failures.
  if (error.cause instanceof KeyholeError) {
    const { code, message, hint } = error.cause
    return new Failure(code, message, error.sent && write ? chooseHint(error, write) : hint)
  }
  if (error.cause === TOO_LARGE) {
    const message = `The response to ${what} is larger than ${limits.responseMb} MB (limits.responseMb).`
    const hint = write
      ? chooseHint(error, write)
      : 'Ask for less: filter, choose fields, or use paginate. { saveAs } streams it to a file.'
    return new Failure('limit_exceeded', mask(message), hint)
  }
  if (error.code === PRIVATE_ADDRESS) return new Failure('denied', mask(`${what} was refused: ${error.message}.`))
  const reason =
    error.cause === TOO_SLOW ? `${error.message} (${limits.requestSeconds} s, limits.requestSeconds)` : error.message
  return new Failure('network_error', mask(`${what} failed: ${reason}.`), chooseHint(error, write, connection))
}
