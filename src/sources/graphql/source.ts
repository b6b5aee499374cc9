import type { Catalog } from '../../catalog/model.ts'
import { NotSentError } from '../../common/errors.ts'
import { warnOfPlaceholder } from '../../config/placeholders.ts'
import type { ApiConfig, Limits } from '../../config/schema.ts'
import { credentialWarnings, describeCredentials } from '../../net/auth/report.ts'
import type { Source } from '../types.ts'
import type { Api } from './api.ts'
import { extractPage } from './paging/page.ts'
import { createPaging } from './paging/paging.ts'
import { warnOfRefusals } from './refusals.ts'
import { DocumentCache } from './request/document.ts'
import { type GraphqlRequest, prepare } from './request/prepare.ts'
import { judgeResponse } from './response.ts'
import { openSchema } from './schema/read-schema.ts'
import { createSignatures } from './signatures.ts'
import type { Transport } from './transport.ts'

export interface GraphqlSourceOptions extends Pick<Api, 'name' | 'catalog' | 'isDenied'> {
  config: ApiConfig
  limits: Limits
  transport: Transport
}

function listNamespaces({ routes }: Catalog): Set<string> {
  const paths = routes.filter(({ write }) => write).map(({ path }) => path.split('/'))
  return new Set(paths.flatMap((names) => names.slice(2).map((_, at) => names.slice(0, at + 2).join('/'))))
}

export function createGraphqlSource(options: GraphqlSourceOptions): Source<GraphqlRequest> {
  const { name, catalog, config, limits, transport, isDenied } = options
  const { endpoint, address, signer } = transport
  const post = transport.createPost(limits)
  let api: Api | undefined

  /** The schema is built for the first call, because searching does not need it. */
  function getApi(): Api {
    api ??= {
      name,
      endpoint,
      catalog,
      schema: openSchema(catalog.info.definition ?? ''),
      routes: new Map(catalog.routes.map((route) => [`${route.method} ${route.path}`, route])),
      namespaces: listNamespaces(catalog),
      documents: new DocumentCache(),
      isDenied,
    }
    return api
  }

  return {
    catalog,
    baseUrl: address,
    probe: { method: 'POST', path: '', options: { document: '{ __typename }' } },
    credentials: describeCredentials(config, []),
    warnings: [
      ...(endpoint.username
        ? ['The user and password in `graphql` are not sent. Set `auth` to { type: basic, username, password }.']
        : []),
      ...credentialWarnings(config, [], { base: address, roots: [] }),
      ...[warnOfPlaceholder(config) ?? []].flat(),
    ],
    signatures: createSignatures(name),
    paging: createPaging(getApi),
    prepare: (call) => prepare(getApi(), call),
    show: ({ url }) => ({ url, headers: signer.show({ url: address, headers: {} }).headers }),
    async authorize(user) {
      await signer.getCredential?.(user)
    },
    async send(request, sendOptions) {
      if (sendOptions.sink)
        throw new NotSentError(
          'invalid_request',
          'saveAs does not apply to GraphQL.',
          'Pass the result to files.write.',
        )
      const response = judgeResponse(await post(request.body, { ...sendOptions, operation: request.op }), request.write)
      if (response.failed) return response
      if (request.page) return extractPage(request.page, response)
      return request.write ? warnOfRefusals(getApi(), request, response) : response
    },
  }
}
