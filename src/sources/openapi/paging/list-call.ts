import type { Call } from '../../types.ts'
import type { Api } from '../request/api.ts'
import type { OpenApiRequest } from '../request/describe.ts'
import { prepareLink } from '../request/links.ts'
import { prepare } from '../request/prepare.ts'
import { applySettings, readNumber } from './parameters/controls.ts'
import { listInputs } from './parameters/inputs.ts'
import { applyOverride, findPagingOverride, type Override } from './parameters/override.ts'
import { createScheme, type Scheme } from './parameters/scheme.ts'
import { type Position, START } from './position.ts'

/** A `paginate` call, with what the spec and the configuration say about its paging. */
export interface ListCall {
  api: Api
  /** The request for the first page. */
  first: OpenApiRequest
  scheme: Scheme
  override?: Override
}

export function preparePosition(api: Api, call: Call, { settings, url }: Position): OpenApiRequest {
  // The call was checked when the walk began, and the spec may lack the parameters that are set here.
  const request = prepare(api, applySettings({ ...call, options: { ...call.options, validate: false } }, settings))
  if (url === undefined) return request
  const { method, headers, body, shownBody, seconds } = request
  const link = new URL(url)
  const { 'content-type': _type, ...bodiless } = headers
  const asGet = prepareLink(api, link, { method: 'GET', headers: bodiless, seconds })
  const repeatsPost = method !== 'GET' && link.pathname === new URL(request.url).pathname && !asGet.operation
  return repeatsPost ? prepareLink(api, link, { method, headers, body, shownBody, seconds }) : asGet
}

/** The cursors of one walk share their `call`, until they are read back from the store. */
const described = new WeakMap<Call, ListCall>()

export function describeListCall(api: Api, call: Call): ListCall {
  const known = described.get(call)
  if (known?.api === api) return known
  const first = preparePosition(api, call, START)
  const scheme = createScheme(listInputs(api.catalog, first))
  const override = findPagingOverride(api.config, first.method, first.path)
  const listCall = { api, first, override, scheme: override ? applyOverride(scheme, override, first) : scheme }
  described.set(call, listCall)
  return listCall
}

/** Returns the page number and offset that a request has. In a next link, they need not be in the spec. */
export function readCounters({ api, scheme }: ListCall, request: OpenApiRequest): { number?: number; offset?: number } {
  const inLink = request.linked ? createScheme(listInputs(api.catalog, request)).controls : {}
  const { page = inLink.page, offset = inLink.offset } = scheme.controls
  return { number: readNumber(request, page), offset: readNumber(request, offset) }
}
