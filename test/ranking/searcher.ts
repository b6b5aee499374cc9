import { onTestFinished } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { scratch, specWith } from '../support/scene.ts'

/** A spec from `{ 'GET /things': summary or operation }`. */
export const specOf = (operations, rest) =>
  specWith(
    Object.fromEntries(
      Object.entries(operations).map(([op, it]) => [op, typeof it === 'string' ? { summary: it } : it]),
    ),
    rest,
  )

/** Searches a gateway on `specs`, by API name. `api` is added to each API's settings. */
export async function searcher(specs, { api, config, files = scratch() } = {}) {
  const apis = Object.entries(specs).map(([name, spec]) => [
    name,
    { spec: typeof spec === 'string' ? spec : files.write(`${name}.json`, spec), ...api },
  ])
  const gateway = await createGateway({ apis: Object.fromEntries(apis), ...config }, { log: () => {} })
  onTestFinished(() => gateway.close())
  const search = (query, options) => gateway.search({ query, ...options })
  const names = async (query, options) =>
    (await search(query, options)).hits.map((hit) => hit.op ?? hit.recipe ?? hit.guide)
  /** The first hit of each query, by query. */
  const firsts = async (queries) =>
    Object.fromEntries(await Promise.all(Object.keys(queries).map(async (query) => [query, (await names(query))[0]])))
  return { search, names, firsts }
}

export const FORGE = specOf(
  {
    'GET /me': 'Get the authenticated user',
    'GET /me/repositories': 'List repositories of the authenticated user',
    'GET /users/{user_id}/repositories': 'List repositories of a user',
    'GET /repositories': { summary: 'List repositories', operationId: 'repos/list-all' },
    'POST /repositories': { summary: 'Create a repository', operationId: 'createRepository' },
    'GET /repositories/starred': 'List starred repositories',
    'GET /repositories/{repo}': 'Get a repository',
    'PATCH /repositories/{repo}': {
      summary: 'Update a repository',
      requestBody: { content: { 'application/json': { schema: { properties: { topics: { type: 'array' } } } } } },
    },
    'DELETE /repositories/{repo}': 'Delete a repository',
    'GET /repositories/{repo}/files/{+path}': 'Get a file',
    'GET /repositories/{repo}/pulls': 'List pull requests',
    'GET /repositories/{repo}/pulls/{number}': 'Get a pull request',
    'PUT /repositories/{repo}/pulls/{number}/merge': 'Merge a pull request',
    'POST /repositories/{repo}/pulls/{number}/approvals': 'Add an approval',
    'GET /repositories/{repo}/healthchecks': {},
    'GET /repositories/{repo}/deploy_keys': {},
    'GET /webhooks': { summary: 'List webhooks', deprecated: true },
    'GET /v2/event-webhooks': 'List the webhooks that receive events',
  },
  { info: { title: 'Anvil API', version: '1' }, servers: [{ url: 'https://forge.example.com/code/v3' }] },
)
