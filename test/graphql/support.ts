import { buildSchema, graphql } from 'graphql'
import { expect, onTestFinished } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { scratch, upstream } from '../support/scene.ts'

export const SDL = `
  scalar BigInt
  interface Node { id: ID! }
  enum State { OPEN DONE }
  type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! endCursor: String }
  type Query {
    "Find a project by its key" project(key: String!): Project
    "List all projects by offset" projects(limit: Int, offset: Int): [Project!]!
    node(id: ID!): Node
    "Search for anything" search(text: String!): [Found!]!
    echo(id: ID, count: BigInt, state: State): String
    secrets: [String]
  }
  type Mutation {
    "Add a comment to a task" addComment(input: CommentInput!): CommentPayload
    "Delete a project" deleteProject(key: String!): Boolean
    labels: LabelMutations
  }
  type Subscription { changes: Task }
  type LabelMutations { "Create a label" create(name: String!): ID, "Delete a label" delete(name: String!): Boolean }
  input CommentInput { task: ID!, text: String! }
  type CommentPayload { comment: Comment, userErrors: [UserError!]!, success: Boolean }
  type UserError { message: String! }
  union Found = Project | Task
  type Project {
    name: String
    state: String
    "The tasks of a project" tasks(first: Int, after: String, last: Int, state: State): TaskConnection
    archive(first: Int, after: String): TaskConnection
  }
  type TaskConnection { nodes: [Task], edges: [TaskEdge], pageInfo: PageInfo!, totalCount: Int }
  type TaskEdge { node: Task, cursor: String, position: Int }
  "A piece of work" type Task implements Node {
    id: ID!
    title: String
    state: State
    project: Project
    "The comments on a task" comments(first: Int, after: String): CommentConnection
  }
  type CommentConnection { nodes: [Comment], pageInfo: PageInfo! }
  type Comment { id: ID!, text: String }`

/** The server gives at most two items a page. */
const connect =
  (all) =>
  ({ first, after = '0' }) => {
    if (!first) throw new Error('first is required')
    const start = Number(after)
    const nodes = all.slice(start, start + Math.min(first, 2))
    const end = start + nodes.length
    const edges = nodes.map((node, at) => ({ node, cursor: String(start + at + 1), position: start + at }))
    return { nodes, edges, pageInfo: { hasNextPage: end < all.length, endCursor: String(end) } }
  }

const comments = ['a', 'b', 'c'].map((id) => ({ id }))
const tasks = ['1', '2', '3', '4', '5'].map((id) => ({
  __typename: 'Task',
  id,
  title: `Task ${id}`,
  comments: connect(id === '4' ? comments : []),
}))
const project = { __typename: 'Project', name: 'Apollo', tasks: connect(tasks), archive: connect([]) }

export const ROOT_VALUE = {
  project: ({ key }) => (key === 'A' ? project : null),
  projects: [project],
  node: ({ id }) => tasks.find((task) => task.id === id),
  search: [project, tasks[0]],
  secrets: () => Promise.reject(new Error('Not yours')),
  addComment: ({ input: { text } }) =>
    text
      ? { comment: { id: 'c', text }, userErrors: [], success: true }
      : { userErrors: [{ message: 'Empty' }], success: false },
  deleteProject: ({ key }) => key === 'A' || Promise.reject(new Error('No such project')),
  labels: { create: 'l1', delete: true },
}

export async function answerWith(sdl, { body }) {
  const { query: source, variables: variableValues, operationName } = JSON.parse(body)
  return {
    json: await graphql({ schema: buildSchema(sdl), source, variableValues, operationName, rootValue: ROOT_VALUE }),
  }
}

/** The built library serving one GraphQL API, `board`. `reply` replaces the real server if it returns anything. */
export async function board({ sdl = SDL, reply, api, config, files = scratch() } = {}) {
  const server = await upstream(async (request) => (await reply?.(request)) ?? answerWith(sdl, request))
  const settings = {
    apis: { board: { graphql: `${server.url}/graphql`, spec: files.write('schema.graphql', sdl), ...api } },
    writes: 'allow',
    ...config,
  }
  const gateway = await createGateway(settings, { log: () => {} })
  onTestFinished(() => gateway.close())
  const call = (method, args) => gateway.execute({ code: `return await board.${method}(...${JSON.stringify(args)})` })
  return {
    ...server,
    gateway,
    files,
    settings,
    listBodies: () => server.requests.map(({ body }) => JSON.parse(body)),
    graphql: (...args) => call('graphql', args),
    paginate: (...args) => call('paginate', args),
    async result(code) {
      const { error, result } = await gateway.execute({ code })
      expect(error).toBeUndefined()
      return result
    },
  }
}
