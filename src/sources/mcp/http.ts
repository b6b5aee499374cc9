import {
  type JSONRPCMessage,
  StreamableHTTPClientTransport,
  type TransportSendOptions,
} from '@modelcontextprotocol/client'
import { waitAtMost } from '../../common/timers.ts'
import { nameCredentialVariables } from '../../config/origins.ts'
import type { ApiConfig, Limits } from '../../config/schema.ts'
import type { UserCredentials } from '../../net/auth/providers.ts'
import { maySignInByDiscovery } from '../../net/auth/settings.ts'
import { createSigner } from '../../net/auth/signer.ts'
import { adviseOnConnection, explainFailure, TOO_LARGE, TransportError } from '../../net/errors.ts'
import type { Connector, Link } from './connector.ts'
import { createFetch, type FetchOptions } from './http-fetch.ts'
import { createLocalFailure } from './wire.ts'

const STREAM_ENDED = new TransportError(new Error('the connection ended before the answer came'), true)
const GOODBYE_MS = 1000
const NOT_LISTENING = 'Is the server running? If it is, check the host and port in `mcp`, and HTTPS_PROXY.'

/** Fails a request as soon as its response stream is lost for good. The SDK alone would wait for the time limit. */
class HttpTransport extends StreamableHTTPClientTransport {
  override send(message: JSONRPCMessage, options: TransportSendOptions = {}): Promise<void> {
    const id = 'method' in message && 'id' in message ? message.id : undefined
    if (id === undefined || options.onRequestStreamEnd) return super.send(message, options)
    // This is also called after an answer, and the SDK then ignores the failure.
    const onRequestStreamEnd = (): void => this.onmessage?.(createLocalFailure(id, STREAM_ENDED))
    return super.send(message, { ...options, onRequestStreamEnd })
  }
}

function openLink(url: string, options: Omit<FetchOptions, 'onTooLarge'>): Link {
  let transport: HttpTransport | undefined
  const fetch = createFetch({
    ...options,
    onTooLarge: (id) => transport?.onmessage?.(createLocalFailure(id, TOO_LARGE)),
  })
  return {
    createTransport() {
      transport = new HttpTransport(new URL(url), { fetch })
      return transport
    },
    describeEnd: () => undefined,
    async close() {
      // A server that is not told forgets the session by itself.
      if (transport) await waitAtMost(transport.terminateSession(), GOODBYE_MS).catch(() => {})
    },
  }
}

export function createHttpConnector(config: ApiConfig, url: string, limits: Limits, users: UserCredentials): Connector {
  const isSignInOptional = maySignInByDiscovery(config)
  const signer = createSigner({
    config: isSignInOptional ? { ...config, auth: { type: 'authorizationCode' } } : config,
    users,
    schemes: [],
    addresses: { base: url.replace(/\/*([?#].*)?$/, ''), roots: [] },
    requestSeconds: limits.requestSeconds,
  })
  const mask: Connector['mask'] = (user) => signer.mask([], user)
  return {
    isShared: false,
    // Some servers of the 2025 era answer the probe for the later one with a 500.
    negotiations: [{ mode: 'auto' }, { mode: 'legacy' }],
    advice: nameCredentialVariables(
      'Check that `mcp` is the address of a Streamable HTTP endpoint, which often ends in /mcp, and check `auth`.',
      config,
    ),
    adviseOnTransport(error) {
      if (!(error instanceof TransportError)) return undefined
      const advice = adviseOnConnection(error, signer.connections.own)
      return advice ?? (error.code === 'ECONNREFUSED' ? NOT_LISTENING : undefined)
    },
    open: (user) => openLink(url, { signer, user, isSignInOptional, maxBytes: limits.responseMb * 2 ** 20 }),
    mask,
    explain(error, { what, write, user }) {
      if (!(error instanceof TransportError)) return undefined
      return explainFailure(error, { what, write, limits, connection: signer.connections.own }, mask(user).text)
    },
  }
}
