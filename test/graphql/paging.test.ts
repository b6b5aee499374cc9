import { expect, test } from 'vitest'
import { board } from './support.ts'

const inProject = (selection, head = '') => `query${head} { project(key: "A") { ${selection} } }`
const toItems = (ids) => [...ids].map((id) => ({ id }))
const PLAIN = inProject('tasks { nodes { id } }')

test('every item is given, whatever the document leaves out', async () => {
  const api = await board()
  const documents = [
    PLAIN,
    inProject('tasks(first: 2, after: $c) { nodes { id } pageInfo { hasNextPage endCursor } }', '($c: String!)'),
    inProject('tasks(first: $n) { edges { cursor task: node { id } } pageInfo { more: hasNextPage } }', '($n: Int)'),
    `${inProject('...P')} fragment P on Project { all: tasks { ...C } } fragment C on TaskConnection { list: nodes { id } }`,
  ]
  for (const document of documents) {
    const { result, hint } = await api.paginate(document)
    expect({ result, hint }).toEqual({ result: toItems('12345') })
  }
})

test('edges are given if they select more than their node', async () => {
  const { result } = await (await board()).paginate(inProject('tasks { edges { position node { id } } }'), { max: 1 })
  expect(result).toEqual([{ position: 0, node: { id: '1' } }])
})

test('a walk starts at a given cursor, and stops at max', async () => {
  const api = await board()
  const document = inProject('tasks(after: $c) { nodes { id } }', '($c: String)')
  expect((await api.paginate(document, { variables: { c: '1' }, max: 2 })).result).toEqual(toItems('23'))
  expect(api.requests).toHaveLength(1)
  expect((await api.paginate(inProject('tasks(after: "3") { nodes { id } }'))).result).toEqual(toItems('45'))
})

test('a connection below a fragment is walked', async () => {
  const document = 'query($id: ID!) { node(id: $id) { ... on Task { comments { nodes { id } } } } }'
  expect((await (await board()).paginate(document, { variables: { id: 4 } })).result).toEqual(toItems('abc'))
})

test('a nested connection gets a warning only if it was cut off', async () => {
  const api = await board()
  const document = inProject('tasks { nodes { comments(first: 2) { nodes { id } } } }')
  expect((await api.paginate(document, { max: 2 })).hint).toBeUndefined()
  const { result, hint } = await api.paginate(document)
  expect(result[3]).toEqual({ comments: { nodes: toItems('ab') } })
  expect(hint).toMatch(/only one page of comments/)
})

test('a document that cannot be walked is refused before it is sent', async () => {
  const api = await board()
  const cases = [
    [[inProject('tasks { nodes { id } } archive { nodes { id } }')], /project.tasks, project.archive/],
    [[inProject('tasks { nodes { id } edges { node { title } } }')], /selects the items twice/],
    [[inProject('tasks { a: nodes { id } b: nodes { title } }')], /selects the items twice/],
    [['{ projects(limit: 2) { name } }'], /no connection/],
    [['{ projects { tasks { nodes { id } } } }'], /inside a list/],
    [[inProject('tasks(last: 2) { nodes { id } }')], /walks forward/],
    [[inProject('tasks { nodes { comments(after: $c) { nodes { id } } } }', '($c: String)')], /has a cursor/],
    [[inProject('taks { nodes { id } }')], /Did you mean "tasks"/],
    [['mutation { deleteProject(key: "A") }', { validate: false }], /takes a query/],
    [[PLAIN, { key: 'A' }], /no option "key"/],
  ]
  for (const [args, message] of cases) {
    expect((await api.paginate(...args)).error).toMatchObject({
      code: 'invalid_request',
      message: expect.stringMatching(message),
    })
  }
  expect(api.requests).toEqual([])
})

test('fragments that repeat each other are refused, and not expanded', async () => {
  const fragments = Array.from({ length: 40 }, (_, at) => `fragment F${at} on Project { ...F${at + 1} ...F${at + 1} }`)
  const document = `${inProject('...F0')} ${fragments.join(' ')} fragment F40 on Project { name }`
  expect((await (await board()).paginate(document)).error.code).toBe('limit_exceeded')
})

test('a list that cannot be followed to its end is an error', async () => {
  let project = null
  const api = await board({ reply: () => ({ json: { data: { project } } }) })
  const withInfo = (pageInfo) => ({ tasks: { nodes: [{ id: '1' }], pageInfo } })
  const cases = [
    [null, /project is null/],
    [{ tasks: { nodes: null } }, /project.tasks.nodes is null/],
    [withInfo(undefined), /does not say whether/],
    [withInfo({ hasNextPage: true, endCursor: null }), /no endCursor/],
    [withInfo({ hasNextPage: true, endCursor: 'same' }), /does not advance/],
  ]
  for (const [value, message] of cases) {
    project = value
    expect((await api.paginate(PLAIN, { max: 2 })).error).toMatchObject({
      code: 'api_error',
      message: expect.stringMatching(message),
    })
  }
})

test('errors on a later page are thrown', async () => {
  const api = await board({
    reply: () => (api.requests.length > 1 ? { json: { errors: [{ message: 'Too costly' }] } } : undefined),
  })
  expect((await api.paginate(PLAIN)).error).toMatchObject({
    message: expect.stringMatching(/Too costly/),
    hint: expect.stringMatching(/after 2 items/),
  })
})

test('a walk goes on after a pause', async () => {
  const api = await board({ config: { writes: 'confirm', approver: 'agent' } })
  const code = `
    const ids = []
    for await (const { id } of board.paginate(${JSON.stringify(PLAIN)})) {
      if (ids.push(id) === 1) await board.graphql('mutation { deleteProject(key: "A") }')
    }
    return ids.join('')`
  const { run } = await api.gateway.execute({ code })
  expect((await api.gateway.execute({ resume: run, decision: 'approve' })).result).toBe('12345')
})

test.each([
  ['first must be between 1 and 50', [100, 50, 50, 50]],
  ['The query is too complex', [100, 25, 25, 25]],
])('a page size that is refused with "%s" is made smaller', async (message, sizes) => {
  const api = await board({
    reply: ({ body }) => (JSON.parse(body).variables.first > 50 ? { json: { errors: [{ message }] } } : undefined),
  })
  expect((await api.paginate(inProject('tasks(first: 100) { nodes { id } }'))).result).toEqual(toItems('12345'))
  expect(api.listBodies().map(({ variables }) => variables.first)).toEqual(sizes)
})
