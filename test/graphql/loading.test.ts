import { buildSchema, introspectionFromSchema } from 'graphql'
import { expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { keyhole, scratch, upstream } from '../support/scene.ts'
import { answerWith, board, SDL } from './support.ts'

const INTROSPECTED = { spec: undefined }
const findFirst = async (gateway, query) => (await gateway.search({ query })).hits[0]
const isIntrospection = ({ body }) => body.includes('__schema')

test('introspection, its saved result and SDL all give the same hits', async () => {
  const files = scratch()
  const saved = files.write('schema.json', { data: introspectionFromSchema(buildSchema(SDL)) })
  const hits = []
  for (const api of [{}, INTROSPECTED, { spec: saved }]) {
    hits.push(await findFirst((await board({ api, files })).gateway, 'list the tasks of a project'))
  }
  expect(hits[0].op).toBe('QUERY /project/tasks')
  expect(hits).toEqual([hits[0], hits[0], hits[0]])
})

test("SDL is fetched from a URL, without the credentials if that is not the endpoint's origin", async () => {
  const host = await upstream(() => ({ body: SDL }))
  const api = await board({ api: { spec: `${host.url}/schema`, auth: { type: 'bearer', token: 'a-secret-token' } } })
  expect((await api.graphql('{ projects { name } }')).status).toBe('ok')
  expect(host.requests.map(({ url, headers }) => [url, headers.authorization])).toEqual([['/schema', undefined]])
})

test('a server that rejects the newer options of introspection is asked without them', async () => {
  const reply = ({ body }) =>
    body.includes('args(includeDeprecated') ? { status: 400, json: { errors: [{}] } } : undefined
  const { gateway } = await board({ api: INTROSPECTED, reply })
  expect((await findFirst(gateway, 'delete a project')).op).toBe('MUTATION /deleteProject')
})

test('a refusal to introspect says what to do, without the credentials', async () => {
  const reply = ({ headers }) => ({ json: { errors: [{ message: `Not for ${headers.authorization}` }] } })
  const auth = { type: 'bearer', token: 'a-secret-token' }
  const { message } = await board({ api: { ...INTROSPECTED, auth }, reply }).catch((error) => error)
  expect(message).toMatch(/Not for.*introspection is turned off, set `spec`/)
  expect(message).not.toContain(auth.token)
})

test('the cached schema serves while the endpoint refuses to give it', async () => {
  let isOff = false
  const reply = (request) => (isOff && isIntrospection(request) ? { status: 403 } : undefined)
  const first = await board({ api: INTROSPECTED, reply })
  await first.gateway.close()
  isOff = true
  const gateway = await createGateway(first.settings, { log: () => {} })
  onTestFinished(() => gateway.close())
  expect((await gateway.execute({ code: `board.graphql('{ projects { name } }')` })).status).toBe('ok')
})

test('a field that the endpoint has gained is found without a restart', async () => {
  let sdl = SDL
  const api = await board({ api: INTROSPECTED, reply: (request) => answerWith(sdl, request) })
  sdl += ' extend type Query { added: Int }'
  expect((await api.graphql('{ added }')).result).toEqual({ added: null })
})

test('with credentials for each user, the schema is asked for as the first user who signs in', async () => {
  const api = await board({ api: { ...INTROSPECTED, auth: { type: 'personal', name: 'X-Key' } } })
  expect((await api.gateway.search({ query: 'tasks', api: 'board' })).error.code).toBe('auth_required')
  expect(api.requests).toEqual([])
  await keyhole(
    api.files,
    ['login', 'board', '--config', api.files.write('keyhole.json', api.settings)],
    'a-made-up-key',
  )
  expect((await api.graphql('{ projects { name } }')).status).toBe('ok')
  expect(api.requests.filter(isIntrospection).at(-1).headers['x-key']).toBe('a-made-up-key')
})

test('SDL that is not strictly valid is read', async () => {
  const sdl = `
    extend type Query @key(fields: "id") { event(at: AWSDateTime): Event @aws_iam }
    type Event implements Missing { id: ID, id: ID }
    type Event { name: String }`
  const { document } = await findFirst((await board({ sdl })).gateway, 'get an event')
  expect(document).toBe('query($at: AWSDateTime) { event(at: $at) { id name } }')
})

test('a large schema is compiled in another process', async () => {
  const { gateway } = await board({ sdl: `${SDL}\n# ${'padding '.repeat(10_000)}` })
  expect((await findFirst(gateway, 'delete a project')).op).toBe('MUTATION /deleteProject')
})

test.each([
  ['type Query {\n a Int }', /cannot be read as GraphQL SDL.*line 2/],
  ['{ "openapi": "3.1.0" }', /not a GraphQL introspection result/],
  ['<html></html>', /is a web page/],
  ['type Thing { a: Int }', /no fields in a Query or Mutation type/],
])('%j is refused as a schema', async (sdl, message) => {
  await expect(board({ sdl })).rejects.toThrow(message)
})
