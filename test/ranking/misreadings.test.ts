import { expect, test } from 'vitest'
import { FORGE, searcher, specOf } from './searcher.ts'

const taking = (...fields) => ({
  content: { 'application/json': { schema: { properties: Object.fromEntries(fields.map((name) => [name, {}])) } } },
})

// In each case the operation that should come first is the last one, so that it cannot win a tie.
test.each([
  ['stop recording', { 'DELETE /recordings/{id}': {}, 'POST /recordings/{id}/stop': {} }],
  ['show me all users', { 'GET /me/users': {}, 'GET /users/me': {}, 'GET /users': {} }],
  ['delete ORDER-1042', { 'DELETE /issues/{id}': {}, 'DELETE /orders/{id}': {} }],
  ['user by id', { 'GET /users': 'List users', 'GET /users/{id}': 'Get a user' }],
  ['show a pet', { 'GET /pets/tagged': 'Tagged pets', 'GET /pets/{id}': 'Find pet by ID' }],
  ['crate versions', { 'POST /versions': 'Create a version', 'GET /crates/{name}/versions': {} }],
  ['list office365 accounts', { 'GET /google/accounts': {}, 'GET /office365/accounts': {} }],
  ['list skus', { 'GET /skus/{id}': 'Get a SKU', 'GET /skus': 'Get SKUs' }],
  ['add a user to a group', { 'POST /groups': 'Create a group', 'POST /groups/{id}/members': 'Add a member' }],
  [
    'who has starred this project',
    { 'GET /projects/{id}': 'Get a project', 'GET /projects/{id}/stargazers': 'List stargazers' },
  ],
  [
    'set the priority of OPS-42',
    {
      'PUT /priorities/{id}': 'Update a priority',
      'PUT /issues/{key}': { summary: 'Edit an issue', requestBody: taking('title', 'priority') },
    },
  ],
  [
    'monthly revenue by plan',
    { 'POST /plans': 'Create a plan', 'POST /invoices': 'Create an invoice', 'GET /plans': 'List plans' },
  ],
])('%s', async (query, operations) => {
  const { names } = await searcher({ api: specOf(operations) })
  expect((await names(query))[0]).toBe(Object.keys(operations).at(-1))
})

test('a curl command may end with its method', async () => {
  const { names } = await searcher({ forge: FORGE })
  expect(await names('curl https://forge.example.com/repositories/a -X DELETE')).toEqual([
    'DELETE /repositories/{repo}',
  ])
})

test("another API's name is a plain word in a search of one API", async () => {
  const shop = specOf({ 'GET /carts': 'List carts', 'GET /orders': 'List orders' })
  const { names } = await searcher({ shop, orders: specOf({ 'GET /status': 'Get the status' }) })
  expect((await names('list orders', { api: 'shop' }))[0]).toBe('GET /orders')
})

test('a deprecated parameter does not make its operation rank as deprecated', async () => {
  const { names } = await searcher({
    api: specOf({
      'GET /orders': { summary: 'List orders', description: 'The page parameter is deprecated.' },
      'GET /archive/orders': 'List orders',
    }),
  })
  expect((await names('list orders'))[0]).toBe('GET /orders')
})

test('a write is not offered as a search because its path contains the word', async () => {
  const { search } = await searcher({
    api: specOf({ 'POST /elasticsearch/clusters': 'Create a cluster', 'DELETE /elasticsearch/clusters/{id}': {} }),
  })
  expect((await search('DELETE /elasticsearch/clusters/{id}')).hits[0].needs).toBeUndefined()
})

test('a list of all users is not offered as the way to a username', async () => {
  const { search } = await searcher({ api: specOf({ 'GET /users': 'List users', 'GET /users/{username}/keys': {} }) })
  expect((await search('GET /users/{username}/keys')).hits[0].needs).toBeUndefined()
})

test('a verb that the API does not use puts its special actions before creating and deleting', async () => {
  const ops = ['POST /patrons', 'DELETE /patrons/{id}', 'POST /patrons/{id}/blackball']
  const { names } = await searcher({ api: specOf(Object.fromEntries(ops.map((op) => [op, {}]))) })
  expect((await names('ban a patron'))[0]).toBe('POST /patrons/{id}/blackball')
})

test('an API that one step names does not hide the other APIs from the other steps', async () => {
  const shop = specOf({
    'GET /orders': 'List orders, with a filter by status',
    'GET /teams': 'List teams',
    'GET /carts': 'List carts',
  })
  const { names } = await searcher({
    shop,
    board: specOf({ 'GET /issues': 'List issues', 'GET /boards': 'List boards' }),
  })
  expect(await names('list issues filter by team; list shop orders')).toContain('GET /issues')
})
