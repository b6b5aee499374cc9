import { inQuery, integer } from '../openapi/specs.ts'
import { shop } from '../support/gateway.ts'

export const ROWS = Array.from({ length: 23 }, (_, i) => ({ id: 100 - i, note: '"],[{' }))
export const from = (start, size = 10) => ROWS.slice(start, start + size)
export const ifMore = (start, value) => (start + 10 < ROWS.length ? value : undefined)
export const afterId = (id) => ROWS.findIndex((row) => row.id === Number(id)) + 1
export const page = inQuery('page', integer)
export const pageFromOne = inQuery('page', { ...integer, default: 1 })
export const offset = inQuery('offset', integer)
export const cursor = inQuery('cursor')

/**
 * Serves one list at `/things`. `operation` may be just its parameters. `answer` gets the values of the query and the
 * body, and returns the response's fields, or a bare array as `list`, beside its `status` and `headers`.
 */
export async function serveList(operation, answer, { path = '/things', api, operations } = {}) {
  const own = Array.isArray(operation) ? { parameters: operation } : operation
  const reply = (request) => {
    const values = { ...Object.fromEntries(request.query), ...(request.body && JSON.parse(request.body)) }
    const { headers, status, ...fields } = answer(values, request)
    return { headers, status, json: 'list' in fields ? fields.list : fields }
  }
  const served = await shop({
    operations: { [`${own.requestBody ? 'POST' : 'GET'} ${path}`]: own, ...operations },
    reply,
    api,
  })
  return {
    ...served,
    paginate: (options = {}) =>
      served.gateway.execute({ code: `shop.paginate('${path}', ${JSON.stringify(options)})` }),
    urls: () => served.requests.map(({ url }) => url),
  }
}
