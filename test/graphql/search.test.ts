import { spawnSync } from 'node:child_process'
import path from 'node:path'
import { buildSchema, parse, validate } from 'graphql'
import { expect, test } from 'vitest'
import { ROOT } from '../support/scene.ts'
import { board, SDL } from './support.ts'

/** Tables with filters, offsets and keys, as Hasura generates them. */
const TABLES = `
  schema { query: query_root, mutation: mutation_root }
  scalar bigint
  input bigint_comparison_exp { _eq: bigint }
  input orders_bool_exp { _and: [orders_bool_exp!], id: bigint_comparison_exp }
  input orders_input { status: String }
  type customers { id: bigint!, name: String, orders(where: orders_bool_exp, limit: Int! = 10): [orders!]! }
  type orders { id: bigint!, status: String, customer: customers! }
  type orders_aggregate { aggregate: orders_totals, nodes: [orders!]! }
  type orders_totals { count(distinct: Boolean): Int! }
  type orders_response { affected_rows: Int!, returning: [orders!]! }
  type query_root {
    customers(limit: Int, offset: Int): [customers!]!
    customers_by_pk(id: bigint!): customers
    orders(where: orders_bool_exp, limit: Int, offset: Int): [orders!]!
    orders_by_pk(id: bigint!): orders
    orders_aggregate(where: orders_bool_exp): orders_aggregate!
  }
  type mutation_root {
    insert_orders_one(object: orders_input!): orders
    update_orders(where: orders_bool_exp!, _set: orders_input): orders_response
    delete_orders_by_pk(id: bigint!): orders
  }`

/** Verbs at the end of names, and a `viewer`. */
const TRACKER = `
  type Issue { id: ID!, title: String }
  type User { id: ID!, assignedIssues: [Issue!]! }
  type Payload { success: Boolean!, issue: Issue }
  type Query { viewer: User!, user(id: ID!): User, issue(id: ID!): Issue }
  type Mutation { issueCreate(title: String!): Payload, issueUpdate(id: ID!): Payload, commentCreate(issueId: ID!): Payload }`

test.each([
  [
    SDL,
    {
      'list the tasks of a project': 'QUERY /project/tasks',
      'comments on a task': 'QUERY /node/Task/comments',
      'create a label': 'MUTATION /labels/create',
    },
  ],
  [
    TABLES,
    {
      'get a customer by id': 'QUERY /customers_by_pk',
      'list the orders of a customer': 'QUERY /customers_by_pk/orders',
      'create an order': 'MUTATION /insert_orders_one',
    },
  ],
  [
    TRACKER,
    {
      'my assigned issues': 'QUERY /viewer/assignedIssues',
      'create an issue': 'MUTATION /issueCreate',
      'add a comment': 'MUTATION /commentCreate',
    },
  ],
])('fields are found, and every example is valid, in schema %#', async (sdl, wanted) => {
  const api = await board({ sdl })
  for (const [query, op] of Object.entries(wanted)) {
    expect((await api.gateway.search({ query })).hits[0].op).toBe(op)
  }
  const code = `Promise.all((await catalog.operations()).map(async ({ op }) => (await catalog.describe(op)).document))`
  const documents = await api.result(code)
  expect(documents.length).toBeGreaterThan(5)
  for (const document of documents) expect(validate(buildSchema(sdl), parse(document))).toEqual([])
})

test("a hit's document works as it is, and its result is where `returns` says", async () => {
  const api = await board()
  const [hit] = (await api.gateway.search({ query: 'QUERY /project/tasks' })).hits
  expect(hit).toMatchObject({
    paginated: true,
    args: expect.stringMatching(/^\{ key: string, first\?: number.*state\?: 'OPEN'\|'DONE'/),
  })
  expect(hit.returns).toMatch(/^\{ project: \{ tasks: \{ nodes: .*title/)
  const run = (call) =>
    api.result(`const document = ${JSON.stringify(hit.document)}, args = { key: 'A' }; return ${call}`)
  expect((await run(hit.call)).project.tasks.nodes[0]).toMatchObject({ id: '1', title: 'Task 1' })
  expect(await run(hit.call.split(': await ')[1])).toHaveLength(5)
})

test("a mutation's example selects the fields that report a refusal", async () => {
  const [hit] = (await (await board()).gateway.search({ query: 'add a comment' })).hits
  expect(hit.document).toMatch(/success.*userErrors \{ message \}/)
})

test('a type is shown by its name, with the arguments that its fields require', async () => {
  const { types } = await (await board()).gateway.search({ query: 'LabelMutations' })
  expect(types.LabelMutations).toMatch(/create\?: string.*takes name: String!/)
})

test('a rule on a root field hides the fields below it', async () => {
  const api = await board({ api: { rules: [{ match: 'QUERY /project', action: 'deny' }] } })
  expect(await api.result('(await catalog.operations()).map(({ op }) => op).join()')).not.toMatch(/\/project[,/]/)
})

test('a schema in which every type leads to every other is indexed once for each field', async () => {
  const fields = Array.from({ length: 15 }, (_, at) => `to${at}(id: ID): T${at}`).join(' ')
  const types = Array.from({ length: 15 }, (_, at) => `type T${at} { ${fields} }`).join(' ')
  const api = await board({ sdl: `${types} type Query { start: T0, relay: Query }` })
  expect(await api.result('(await catalog.operations()).length')).toBe(2 + 15 * 15)
})

test('the declarations type a script', async () => {
  const { gateway, files } = await board({ sdl: `${SDL} type default { a: object } type object { b: Int }` })
  files.write('keyhole.d.ts', [...(await gateway.declarations())].join(''))
  files.write(
    'script.ts',
    `const tasks = await board.paginate<board.Task>(''); tasks[0].titel; await api.graphql('', {}); export {}`,
  )
  files.write('tsconfig.json', {
    compilerOptions: { strict: true, noEmit: true, lib: ['ES2023'], types: [], module: 'esnext' },
  })
  const { stdout } = spawnSync(path.join(ROOT, 'node_modules/.bin/tsc'), ['-p', files.dir], { encoding: 'utf8' })
  expect(stdout.trim().split('\n')).toEqual([expect.stringMatching(/'titel' does not exist/)])
})
