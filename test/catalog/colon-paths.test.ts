import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'

const declaring = (...names) => ({ parameters: names.map((name) => ({ name, in: 'path', required: true })) })
const operations = {
  'DELETE /users/:id': declaring('id'),
  'GET /users/:id/posts/:post': declaring('id', 'post'),
  'POST /users/:search': {},
  'POST /users/{name}:cancel': declaring('name'),
}

test.each([
  [`delete('/users/:id', { params: { id: 7 } })`, 'DELETE /users/7'],
  [`delete('/users/{id}', { params: { id: 7 } })`, 'DELETE /users/7'],
  [`delete('/users/7')`, 'DELETE /users/7'],
  [`get('/users/7/posts/:post', { params: { post: 'a b' } })`, 'GET /users/7/posts/a%20b'],
  [`post('/users/:search')`, 'POST /users/:search'],
  [`post('/users/{name}:cancel', { params: { name: 'a' } })`, 'POST /users/a:cancel'],
])('shop.%s sends %s', async (call, line) => {
  const scene = await shop({ operations })
  await scene.result(`shop.${call}`)
  expect(scene.lines()).toEqual([line])
})

test('a placeholder with a colon is never sent unfilled', async () => {
  const scene = await shop({ operations })
  expect((await scene.failure(`shop.get('/users/:id/posts/1')`)).message).toContain('needs params.id')
})

test.each(['DELETE /users/:id', 'DELETE /users/{id}'])('the rule %s covers every value', async (match) => {
  const scene = await shop({ operations, api: { rules: [{ match, action: 'deny' }] } })
  expect((await scene.failure(`shop.delete('/users/7')`)).code).toBe('denied')
  expect(scene.requests).toEqual([])
})

test('a rule with a literal colon covers only that path', async () => {
  const scene = await shop({ operations, api: { rules: [{ match: 'POST /users/:search', action: 'deny' }] } })
  await scene.result(`shop.post('/users/a:cancel')`)
  expect((await scene.failure(`shop.post('/users/:search')`)).code).toBe('denied')
})
