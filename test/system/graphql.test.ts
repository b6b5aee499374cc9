import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import { createRequire } from 'node:module'
import path from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { ROOT_VALUE, SDL } from '../graphql/support.ts'
import { ROOT, scratch } from '../support/scene.ts'

// Node loads it, so that all its parts share one copy of `graphql`.
const { createSchema, createYoga } = createRequire(import.meta.url)('graphql-yoga')
const TOKEN = 'a-made-up-token'

/** A gateway that learns the schema of a real GraphQL Yoga server by introspection. */
async function start() {
  scratch()
  const toResolvers = (names) => Object.fromEntries(names.map((name) => [name, (_, args) => ROOT_VALUE[name](args)]))
  const resolvers = { Query: toResolvers(['project', 'secrets']), Mutation: toResolvers(['addComment']) }
  const yoga = createYoga({ schema: createSchema({ typeDefs: SDL, resolvers }), logging: false })
  const server = http.createServer((request, response) =>
    request.headers.authorization === `Bearer ${TOKEN}` ? yoga(request, response) : response.writeHead(401).end(),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const board = { graphql: `http://127.0.0.1:${server.address().port}/graphql`, auth: { type: 'bearer', token: TOKEN } }
  const gateway = await createGateway({ apis: { board }, approver: 'agent' }, { log: () => {} })
  onTestFinished(() => gateway.close())
  return gateway
}

test("a script walks a list and makes an approved mutation, with the hits' own documents", async () => {
  const gateway = await start()
  const findDocument = async (query) => JSON.stringify((await gateway.search({ query })).hits[0].document)
  const code = `
    const tasks = await board.paginate(${await findDocument('list the tasks of a project')}, { variables: { key: 'A' } })
    return board.graphql(${await findDocument('add a comment')}, { input: { task: tasks[0].id, text: tasks.length + ' tasks' } })`
  const { run, pending } = await gateway.execute({ code })
  expect(pending).toMatchObject([{ op: 'MUTATION /addComment' }])
  const { result } = await gateway.execute({ resume: run, decision: 'approve' })
  expect(result.addComment).toMatchObject({ success: true, comment: { text: '5 tasks' } })
})

test("the server's own errors reach the script", async () => {
  const gateway = await start()
  const fail = async (code) => (await gateway.execute({ code })).error
  expect(await fail(`board.graphql('{ secrets }')`)).toMatchObject({ code: 'api_error' })
  expect((await fail(`board.graphql('{ nothing }', {}, { validate: false })`)).message).toMatch(
    /400.*Cannot query field/,
  )
})

test('the scripts in the manual run', async () => {
  const gateway = await start()
  const scripts = [
    ...fs.readFileSync(path.join(ROOT, 'docs/reference/graphql.md'), 'utf8').matchAll(/^```js graphql\n(.*?)^```$/gms),
  ]
  expect(scripts).toHaveLength(2)
  for (const [, code] of scripts) expect((await gateway.execute({ code })).status).toBe('ok')
})
