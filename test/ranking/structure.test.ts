import { expect, test } from 'vitest'
import { FORGE, searcher, specOf } from './searcher.ts'

test('an op, an operationId, a pasted path or a URL finds its operation', async () => {
  const { firsts } = await searcher({ forge: FORGE })
  const expected = {
    'patch /repositories/{repo}': 'PATCH /repositories/{repo}',
    'repos/list-all': 'GET /repositories',
    createrepository: 'POST /repositories',
    '/repositories/starred': 'GET /repositories/starred',
    '/repositories/keyhole/': 'GET /repositories/{repo}',
    'repositories/:id/pulls': 'GET /repositories/{repo}/pulls',
    'DELETE /repositories/keyhole': 'DELETE /repositories/{repo}',
    'remove /repositories/keyhole': 'DELETE /repositories/{repo}',
    '/repositories/keyhole/files/docs/a/b.md': 'GET /repositories/{repo}/files/{+path}',
    'https://forge.example.com/code/v3/repositories/keyhole/pulls/7?page=2': 'GET /repositories/{repo}/pulls/{number}',
    "curl -X PUT 'http://localhost:8080/api/repositories/a/pulls/7/merge'":
      'PUT /repositories/{repo}/pulls/{number}/merge',
    'https://forge.example.com/someone/keyhole/pulls': 'GET /repositories/{repo}/pulls',
  }
  expect(await firsts(expected)).toEqual(expected)
})

test('the plain resource comes before its deep variants, and a deprecated operation after its successor', async () => {
  const owners = Array.from({ length: 150 }, (_, i) => [`GET /area${i}/{id}/notebooks`, 'List notebooks'])
  const operations = { ...Object.fromEntries(owners), 'GET /notebooks/$count': 'Count notebooks', 'GET /notebooks': {} }
  const { names } = await searcher({ forge: FORGE, notes: specOf(operations) })
  expect((await names('list notebooks'))[0]).toBe('GET /notebooks')
  expect((await names('notebooks of an area77'))[0]).toBe('GET /area77/{id}/notebooks')
  expect((await names('list webhooks')).slice(0, 2)).toEqual(['GET /v2/event-webhooks', 'GET /webhooks'])
})

test('each step of a query gets a hit', async () => {
  const { names } = await searcher({ forge: FORGE })
  expect((await names('create a repository, list its deploy keys and then merge a pull request')).slice(0, 3)).toEqual([
    'POST /repositories',
    'GET /repositories/{repo}/deploy_keys',
    'PUT /repositories/{repo}/pulls/{number}/merge',
  ])
})

test('a hit says what supplies its ids, and that operation is among the hits', async () => {
  const { search, names } = await searcher({ forge: FORGE })
  expect((await search('merge')).hits[0].needs).toEqual({
    repo: 'GET /repositories',
    number: 'GET /repositories/{repo}/pulls',
  })
  expect(await names('merge')).toContain('GET /repositories/{repo}/pulls')
  expect((await search('GET /users/{user_id}/repositories')).hits[0].needs).toEqual({ user_id: 'GET /me' })
})

test('what is denied is in no hit, no needs and no look-up, however much of it there is', async () => {
  const hidden = Array.from({ length: 300 }, (_, i) => [`GET /admin/keys${i}/keys`, 'List keys'])
  const rules = [
    { match: 'GET /admin/**', action: 'deny' },
    { match: 'GET /repositories/*/pulls', action: 'deny' },
  ]
  const { search, names } = await searcher(
    { forge: FORGE, vault: specOf(Object.fromEntries(hidden)) },
    { api: { rules } },
  )
  expect((await search('merge')).hits[0].needs).toEqual({ repo: 'GET /repositories' })
  for (const query of ['merge', 'list pull requests', 'GET /repositories/{repo}/pulls', '/repositories/a/pulls']) {
    expect(await names(query)).not.toContain('GET /repositories/{repo}/pulls')
  }
  expect((await names('list keys'))[0]).toBe('GET /repositories/{repo}/deploy_keys')
})

test('the name of an API, or the brand in its title, selects it', async () => {
  const people = specOf({ 'GET /repositories': 'List repositories', 'POST /orders': 'Create an order' })
  const { search } = await searcher({ forge: FORGE, myStore: people, orders: specOf({ 'GET /orders': 'List orders' }) })
  const apisOf = async (query, options) => [...new Set((await search(query, options)).hits.map((hit) => hit.api))]
  expect(await apisOf('list repositories in my store')).toEqual(['myStore'])
  expect(await apisOf('forge repositories')).toEqual(['forge'])
  expect(await apisOf('list Anvil repositories')).toEqual(['forge'])
  expect(await apisOf('list repositories', { api: 'myStore' })).toEqual(['myStore'])
  const steps = (await search('forge list repositories, my store create an order')).hits
  expect(steps.slice(0, 2)).toMatchObject([{ api: 'forge' }, { api: 'myStore', op: 'POST /orders' }])
  expect((await search('list orders')).hits[0]).toMatchObject({ api: 'orders', op: 'GET /orders' })
  expect((await search('create orders')).hits[0]).toMatchObject({ api: 'myStore', op: 'POST /orders' })
})

test('steps keep their order where one operation has the words of them all', async () => {
  const { names } = await searcher({
    forge: specOf({
      'GET /pulls/{id}': 'Get a pull request',
      'GET /pulls/{id}/merge': 'Check if a pull request has been merged',
      'PUT /pulls/{id}/merge': 'Merge a pull request',
      'GET /pulls/{id}/comments': {},
      'GET /pulls/{id}/reviews': {},
      'GET /reviews': {},
    }),
  })
  expect((await names('get pull request, squash merge pull request')).slice(0, 2)).toEqual([
    'GET /pulls/{id}',
    'PUT /pulls/{id}/merge',
  ])
  expect((await names('get a pull request, its comments and reviews')).slice(0, 3).sort()).toEqual([
    'GET /pulls/{id}',
    'GET /pulls/{id}/comments',
    'GET /pulls/{id}/reviews',
  ])
})

test('no id is supplied by a write, nor by the list that it is being added to', async () => {
  const { search } = await searcher({
    team: specOf({
      'GET /users': 'List users',
      'GET /members': 'List members',
      'PUT /members/{user_id}': 'Add a member',
      'DELETE /members/{user_id}': 'Remove a member',
      'POST /tokens': 'Create a token',
      'DELETE /tokens/{token}': 'Delete a token',
    }),
  })
  const needsOf = async (op) => (await search(op)).hits[0].needs
  expect(await needsOf('PUT /members/{user_id}')).toEqual({ user_id: 'GET /users' })
  expect(await needsOf('DELETE /members/{user_id}')).toEqual({ user_id: 'GET /members' })
  expect(await needsOf('DELETE /tokens/{token}')).toBeUndefined()
})

test('everyday wording finds operations that have nothing but a path', async () => {
  const expected = {
    'create a task with labels': 'POST /tasks',
    'permanently delete a task': 'DELETE /tasks/{id}',
    'stop following a task': 'POST /tasks/{id}/unfollow',
    'make a copy of a project': 'POST /projects/{id}/copy',
    'give a user write access to a project': 'POST /projects/{id}/members',
    'take someone off a project': 'DELETE /projects/{id}/members/{user}',
    'tasks created last week': 'GET /tasks',
    'undo deleting a project': 'POST /projects/{id}/restore',
    'work tasks delete': 'DELETE /tasks/{id}',
    'list projectmemberroles': 'GET /projects/{id}/members/{user}/roles',
  }
  const others = ['POST /tasks/{id}/labels', 'PATCH /tasks/{id}', 'POST /tasks/{id}/follow', 'POST /projects']
  const ops = [...Object.values(expected), ...others, 'DELETE /projects/{id}', 'POST /users', 'POST /invitations']
  const { firsts } = await searcher({ work: specOf(Object.fromEntries(ops.map((op) => [op, { summary: '' }]))) })
  expect(await firsts(expected)).toEqual(expected)
})

test('an operationId typed as words comes first', async () => {
  const { names } = await searcher({
    calls: specOf({
      'GET /profiles/{id}/queues': { operationId: 'ListProfileQueues', summary: 'Lists the queues' },
      'GET /summary/{instance}': {
        operationId: 'ListQueues',
        summary: 'Gives information on the queues of an instance',
      },
    }),
  })
  expect((await names('list queues'))[0]).toBe('GET /summary/{instance}')
})
