import { describe, expect, test } from 'vitest'
import { board } from './support.ts'

const COMMENT = 'mutation($text: String!) { addComment(input: { task: 1, text: $text }) { comment { id } %s } }'
const comment = (fields = '') => COMMENT.replace('%s', fields)

describe('a query', () => {
  test('is sent as a POST with the credentials, and gives its data', async () => {
    const api = await board({ api: { auth: { type: 'bearer', token: 'a-secret-token' } } })
    const answer = await api.graphql('query($key: String!) { project(key: $key) { name } }', { key: 'A' })
    expect(answer).toEqual(expect.objectContaining({ result: { project: { name: 'Apollo' } } }))
    expect(answer.writes).toBeUndefined()
    expect(api.requests[0]).toMatchObject({ method: 'POST', headers: { authorization: 'Bearer a-secret-token' } })
  })

  test('is retried, and a mutation is not', async () => {
    const api = await board({ reply: () => (api.requests.length === 2 ? undefined : { status: 503, body: 'Busy' }) })
    expect((await api.graphql('{ projects { name } }')).status).toBe('ok')
    expect((await api.graphql(comment(), { text: 'a' })).error.code).toBe('api_error')
    expect(api.requests).toHaveLength(3)
  })

  test('sends only the operation that was chosen, without comments', async () => {
    const api = await board()
    await api.graphql('mutation B { deleteProject(key: "A") } query A { echo # note\n }', {}, { operationName: 'A' })
    expect(api.listBodies()).toEqual([{ query: 'query A {\n  echo\n}', variables: {}, operationName: 'A' }])
  })

  test('keeps large integers exact both ways', async () => {
    const reply = () => ({
      headers: { 'content-type': 'application/json' },
      body: '{"data":{"echo":9007199254740993}}',
    })
    const api = await board({ reply })
    const code = `board.graphql('query($id: ID, $count: BigInt) { echo(id: $id, count: $count) }', { id: 9007199254740995n, count: 9007199254740997n })`
    expect(await api.result(code)).toEqual({ echo: '9007199254740993' })
    expect(api.requests[0].body).toContain('{"id":"9007199254740995","count":9007199254740997}')
  })
})

test('a call that cannot be right is refused before it is sent, with what to change', async () => {
  const api = await board({ api: { rules: [{ match: 'QUERY /secrets', action: 'deny' }] } })
  const byState = 'query($state: State) { echo(state: $state) }'
  const cases = [
    [['{ project(key: "A") { naem } }'], /Did you mean "name"/],
    [['{ project(key: "A") { tasks { title } } }'], /inside "nodes/],
    [['{ search(text: "a") { title } }'], /\.\.\. on Type.*Task/],
    [['{ deleteProject(key: "A") }'], /It is a mutation/],
    [['{ secret }'], /^(?!.*secrets)/],
    [['{ project(kye: "A") { name } }'], /Did you mean "key"/],
    [['{ project(key: "A") { name }'], /not GraphQL.*Line 1/],
    [['query($key: String!) { project(key: $key) { name } }'], /\$key \(String!\) is required/],
    [[byState, { state: 'OPNE' }], /Did you mean.*OPEN/],
    [[byState, { stat: 'OPEN' }], /no variable \$stat. Did you mean "state"/],
    [['query($id: ID) { echo(id: $id) }', { id: 2 ** 60 + 256 }], /loses digits/],
    [['mutation($in: CommentInput!) { addComment(input: $in) { success } }', { in: { task: 1, txet: '' } }], /"text"/],
    [['query A { echo } query B { echo }'], /several operations: A, B/],
    [
      ['query A { echo } mutation A { labels { create(name: "a") } }', {}, { operationName: 'A' }],
      /one operation named/,
    ],
    [['subscription { changes { id } }', {}, { validate: false }], /Subscriptions are not supported/],
    [['{ ... @defer { echo } }', {}, { validate: false }], /@defer is not supported/],
    [['{ echo }', {}, { valdate: false }], /Did you mean "validate"/],
  ]
  for (const [args, message] of cases) {
    expect((await api.graphql(...args)).error).toMatchObject({
      code: 'invalid_request',
      message: expect.stringMatching(message),
    })
  }
  const { error } = await api.gateway.execute({
    code: `board.graphql('query($id: ID) { echo(id: $id) }', { id: NaN })`,
  })
  expect(error.message).toMatch(/NaN/)
  expect(api.requests).toEqual([])
})

test('a document past a limit is refused', async () => {
  const api = await board()
  for (const document of [`'{' + 'echo '.repeat(40_000) + '}'`, `'{a'.repeat(5000) + '}'.repeat(5000)`]) {
    expect((await api.gateway.execute({ code: `board.graphql(${document})` })).error.code).toBe('limit_exceeded')
  }
})

describe('a failure', () => {
  test('in `errors` is thrown, with the partial data', async () => {
    const api = await board()
    const code = `board.graphql('{ secrets projects { name } }').catch(({ code, message, body }) => ({ code, message, body }))`
    expect(await api.result(code)).toMatchObject({
      code: 'api_error',
      message: expect.stringContaining('Not yours'),
      body: { data: { projects: [{ name: 'Apollo' }] }, errors: [{ message: 'Not yours' }] },
    })
  })

  test('of a mutation marks the write', async () => {
    const api = await board()
    const { writes } = await api.graphql('mutation { deleteProject(key: "B") }')
    expect(writes).toMatchObject([{ method: 'MUTATION', url: `${api.url}/graphql#deleteProject`, failed: true }])
  })

  test('is what any 200 without data is', async () => {
    const json = { 'content-type': 'application/json' }
    const replies = [
      { headers: { 'content-type': 'text/html' }, body: '<html>Sign in</html>' },
      { json: { message: 'hello' } },
      { json: { data: null } },
      { headers: json, body: '{"data":{"echo":"cut' },
      { headers: json, body: '{"data":{"echo":NaN}}' },
      { status: 302, headers: { location: '/login' } },
    ]
    const api = await board({ reply: () => replies[api.requests.length - 1] })
    for (const _ of replies) expect((await api.graphql('{ echo }')).error.code).toBe('api_error')
  })

  test('is not what an empty list of errors is', async () => {
    const api = await board({ reply: () => ({ json: { errors: [], data: { echo: 'a' } } }) })
    expect((await api.graphql('{ echo }')).result).toEqual({ echo: 'a' })
  })

  test("in a mutation's own result gets a warning, even if it was not selected", async () => {
    const api = await board()
    for (const fields of ['problems: userErrors { message }', 'success', '']) {
      expect((await api.graphql(comment(fields), { text: '' })).hint).toMatch(/addComment.*may not have taken effect/)
      expect((await api.graphql(comment(fields), { text: 'a' })).hint).toBeUndefined()
    }
  })
})

describe('a mutation', () => {
  const confirming = { writes: 'confirm', approver: 'agent' }

  test('is judged by each root field, however the document hides it', async () => {
    const api = await board({ api: { rules: [{ match: 'MUTATION /deleteProject', action: 'deny' }] } })
    const documents = [
      'mutation { addComment: deleteProject(key: "A") }',
      'mutation { labels { create(name: "a") } ... { ...F } } fragment F on Mutation { deleteProject(key: "A") }',
      'mutation { ...F } fragment F on Mutation { ...F deleteProject(key: "A") @skip(if: true) }',
    ]
    for (const document of documents) {
      expect((await api.graphql(document, {}, { validate: false })).error.code).toBe('denied')
    }
    expect(api.requests).toEqual([])
  })

  test("is shown with its document and variables, and without the endpoint's query", async () => {
    const { url, settings } = await board()
    const graphql = `${url}/graphql?key=hidden`
    const api = await board({ api: { ...settings.apis.board, graphql }, config: confirming })
    const { pending } = await api.graphql(comment(), { text: 'Hello' })
    expect(pending).toMatchObject([
      {
        op: 'MUTATION /addComment',
        url: `${url}/graphql#addComment`,
        body: { query: comment(), variables: { text: 'Hello' } },
      },
    ])
  })

  test('that is approved with similar ones does not cover other fields', async () => {
    const api = await board({ config: confirming })
    const code = `
      await board.graphql('mutation { labels { create(name: "a") } }')
      await board.graphql('mutation { labels { create(name: "b") } }')
      await board.graphql('mutation { labels { delete(name: "a") a: create(name: "c") b: create(name: "d") } }')`
    const { run } = await api.gateway.execute({ code })
    const { pending } = await api.gateway.execute({ resume: run, decision: 'approve_similar' })
    expect(pending).toMatchObject([{ op: 'MUTATION /labels/create, /labels/delete' }])
    expect(api.requests).toHaveLength(2)
  })

  test('gives {} in a dry run', async () => {
    const api = await board()
    const answer = await api.gateway.execute({
      code: `board.graphql('mutation { deleteProject(key: "A") }')`,
      dryRun: true,
    })
    expect(answer).toMatchObject({ result: {}, writes: [{ status: 'dry-run' }] })
    expect(api.requests).toEqual([])
  })
})
