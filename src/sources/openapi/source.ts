import { warnOfPlaceholder } from '../../config/placeholders.ts'
import type { Limits } from '../../config/schema.ts'
import type { UserCredentials } from '../../net/auth/providers.ts'
import { credentialWarnings, describeCredentials } from '../../net/auth/report.ts'
import { createSigner } from '../../net/auth/signer.ts'
import { createHttpClient } from '../../net/client.ts'
import type { Source } from '../types.ts'
import { parameterGroups, requestPayload, responsePayload } from './call-signature.ts'
import { createPaging } from './paging/paging.ts'
import type { Api } from './request/api.ts'
import { suggestBaseUrl } from './request/base-path.ts'
import type { OpenApiRequest } from './request/describe.ts'
import { prepareLink } from './request/links.ts'
import { refuseStreamedOverride } from './request/method-override.ts'
import { chooseAccept, prepare } from './request/prepare.ts'
import { createPresets } from './request/presets.ts'
import { createRouteIndex } from './request/routes.ts'
import { createServers } from './request/servers.ts'
import { judgeResponse } from './response/judge.ts'
import { createSetupHints } from './response/setup-hints.ts'

export interface OpenApiSourceOptions extends Pick<Api, 'name' | 'catalog' | 'config' | 'isDenied'> {
  limits: Limits
  users?: UserCredentials
}

function once<T>(make: () => T): () => T {
  let made: T | undefined
  return () => {
    made ??= make()
    return made
  }
}

/** Everything is set up on first use, because a gateway may serve thousands of APIs. */
export function createOpenApiSource(options: OpenApiSourceOptions): Source<OpenApiRequest> {
  const { name, catalog, config, limits, users, isDenied } = options
  const api = once<Api>(() => ({
    name,
    catalog,
    config,
    servers: createServers(catalog.info, config),
    routes: createRouteIndex(catalog),
    presets: createPresets(config, catalog.info.securitySchemes),
    isDenied,
  }))
  const signer = once(() =>
    createSigner({
      config,
      users,
      schemes: catalog.info.securitySchemes,
      addresses: api().servers,
      requestSeconds: limits.requestSeconds,
    }),
  )
  const client = once(() => createHttpClient(api().servers.origin, signer(), limits))
  const addSetupHint = once(() => createSetupHints(config, suggestBaseUrl(catalog.info, config.baseUrl)))

  return {
    catalog,
    get baseUrl() {
      return api().servers.base
    },
    get credentials() {
      return describeCredentials(config, catalog.info.securitySchemes)
    },
    get warnings() {
      const { base } = api().servers
      const suggested = suggestBaseUrl(catalog.info, config.baseUrl)
      const placeholder = warnOfPlaceholder(config)
      return [
        ...(suggested
          ? [`\`baseUrl\` lacks the base path of the spec's server. If calls get a 404, set it to ${suggested}.`]
          : []),
        ...(base ? [] : ['The spec names no absolute server. Set `baseUrl`, or pass --base-url.']),
        ...(config.baseUrl && new URL(config.baseUrl).username
          ? ['The user and password in `baseUrl` are not sent. Set `auth` to { type: basic, username, password }.']
          : []),
        ...credentialWarnings(config, catalog.info.securitySchemes, api().servers),
        ...(placeholder ? [placeholder] : []),
      ]
    },
    signatures: {
      parameters: (operation) => parameterGroups(api(), operation),
      requestBody: (operation) => requestPayload(api(), operation),
      responseBody: responsePayload,
    },
    paging: createPaging(api),
    prepare: (call) => prepare(api(), call),
    show({ url, headers, operation }) {
      const { accept, ...rest } = headers
      return signer().show({ url, headers: accept === chooseAccept(operation) ? rest : headers })
    },
    async authorize(user) {
      await signer().getCredential?.(user)
    },
    async send(request, { checkRedirect, ...sendOptions }) {
      await refuseStreamedOverride(request)
      const response = await client()(request, {
        operation: request.op,
        onRedirect(redirected) {
          const next = prepareLink(api(), new URL(redirected.url), redirected)
          checkRedirect(next)
          return next.url
        },
        ...sendOptions,
      })
      return addSetupHint()(request, judgeResponse(catalog, request, response, sendOptions), sendOptions.user)
    },
  }
}
