import { getIntrospectionQuery } from 'graphql'
import { NO_USER } from '../common/caller.ts'
import { ConfigError, KeyholeError } from '../common/errors.ts'
import { clip } from '../common/values.ts'
import { warnOfPlaceholder } from '../config/placeholders.ts'
import { hasUserCredentials } from '../net/auth/settings.ts'
import { OPEN_OBJECT } from '../net/response/bytes.ts'
import type { DecodedResponse } from '../net/response/read.ts'
import { findJson } from '../sources/graphql/response.ts'
import type { Transport } from '../sources/graphql/transport.ts'
import { isRefusal, StatusError } from './spec-response.ts'
import type { LoaderContext } from './types.ts'

/** Older servers reject the options of the first query. */
const QUERIES = [
  getIntrospectionQuery({ inputValueDeprecation: true, schemaDescription: true }),
  getIntrospectionQuery(),
]
/** A schema may be larger than any response that scripts are allowed. */
const MAX_SCHEMA_MB = 256

function explainRefusal({ config }: LoaderContext, address: string, response: DecodedResponse): ConfigError {
  const { status } = response
  const errors = findJson(response, 'errors')
  const said = errors ? `: ${clip(errors.toString('utf8', 0, 2000).replace(/\s+/g, ' '), 300)}` : ''
  const onCredentials =
    warnOfPlaceholder(config) ??
    (config.auth ? 'Check the credentials.' : 'If it needs credentials, set auth or headers for this API.')
  const onSpec = 'If introspection is turned off, set `spec` to a file or URL with the schema.'
  let advice = 'Check that this is the address of the GraphQL endpoint.'
  if (isRefusal(status)) advice = `${onCredentials}${errors ? ` ${onSpec}` : ''}`
  else if (status >= 500 || status === 429) advice = 'The server may be down or busy.'
  else if (errors || findJson(response, 'data')) advice = `${onSpec} ${onCredentials}`
  const message = `${address} answered the introspection query with ${status} and no schema${said}. ${advice}`
  return new ConfigError(message, { cause: new StatusError(status) })
}

/** Asks an endpoint for its schema, and returns the JSON of `__schema`. Throws `ConfigError` or `auth_required`. */
export async function introspect(
  context: LoaderContext,
  { address, createPost }: Transport,
  user: string | undefined,
  signal: AbortSignal,
): Promise<Uint8Array> {
  if (user === undefined && hasUserCredentials(context.config))
    throw new KeyholeError('auth_required', `The schema of ${context.name} can be read once a user has signed in.`)
  const post = createPost({ ...context.limits, responseMb: MAX_SCHEMA_MB })
  const explainFailure = (error: unknown): never => {
    if (!(error instanceof KeyholeError) || error.code === 'auth_required') throw error
    throw new ConfigError(`${error.message.replace(/\.?$/, '.')} ${error.hint ?? ''}`.trimEnd(), { cause: error })
  }
  for (let attempt = 0; ; attempt++) {
    const body = JSON.stringify({ query: QUERIES[attempt], operationName: 'IntrospectionQuery' })
    const response = await post(body, { user: user ?? NO_USER, write: false, signal }).catch(explainFailure)
    const schema = findJson(response, 'data', '__schema')
    if (schema?.[0] === OPEN_OBJECT) return schema
    const mayBeOld = !isRefusal(response.status) && findJson(response, 'errors') !== undefined
    if (!mayBeOld || attempt === QUERIES.length - 1) throw explainRefusal(context, address, response)
  }
}
