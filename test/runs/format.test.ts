import fs from 'node:fs'
import path from 'node:path'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { ROOT, scratch, upstream } from '../support/scene.ts'

/** An approval is bound to its URL, so the API keeps the fixture's address, and a proxy answers in its place. */
const BASE_URL = 'http://127.0.0.1:9'
const IDS = [1, 2, 3, 4, 5, 6, 7]

// A process reads its proxy settings only once, so all these tests share one proxy.
let currentReply = () => ({ json: {} })
const proxy = await upstream((request) => currentReply(request), afterAll)
for (const variable of ['HTTP_PROXY', 'http_proxy']) vi.stubEnv(variable, proxy.url)
for (const variable of ['NO_PROXY', 'no_proxy']) vi.stubEnv(variable, '')

const listShop = (fixture) => ({ shop: { spec: path.join(fixture, 'spec.json'), baseUrl: BASE_URL } })

/** Starts a gateway on a copy of a fixture's store. Never make a fixture anew: it stands for what users have stored. */
async function openFixture(name, reply, listApis = listShop) {
  const fixture = path.join(ROOT, 'test/fixtures', name)
  currentReply = reply
  proxy.requests.length = 0
  fs.cpSync(path.join(fixture, 'store'), path.join(scratch().home, 'store'), { recursive: true })
  const gateway = await createGateway({ apis: listApis(fixture), approver: 'agent', secret: 'fixture' })
  onTestFinished(() => gateway.close())
  return { gateway, handles: JSON.parse(fs.readFileSync(path.join(fixture, 'handles.json'), 'utf8')) }
}

const getPage = (ids, number) => ids.slice(number * 2 - 2, number * 2).map((id) => ({ id }))

function servePageNumbers(ids) {
  return ({ method, query }) => ({ json: method === 'GET' ? { items: getPage(ids, Number(query.get('page'))) } : {} })
}

function serveCursors({ method, query }) {
  const cursors = ['first', 'second', 'third', 'fourth']
  const number = cursors.indexOf(query.get('cursor')) + 1
  return { json: method === 'GET' ? { items: getPage(IDS, number), next_cursor: cursors[number] ?? null } : {} }
}

test('a paused run, a final answer and a kept result of format 1 open whole', async () => {
  const reply = ({ method }) => ({ json: method === 'GET' ? { items: [{ id: 3 }] } : {} })
  const { gateway, handles } = await openFixture('runs-format-1', reply)
  const { paused, pendingBody, ended, kept } = handles

  expect(await gateway.pauses.list('local')).toMatchObject([{ run: paused, writes: [{ status: 200 }] }])
  expect(await gateway.execute({ resume: paused, decision: 'approve' })).toMatchObject({ result: [1, 2, 3], calls: 4 })
  expect(proxy.lines()).toEqual([`POST ${BASE_URL}/things`, `GET ${BASE_URL}/things?cursor=more`])
  expect(JSON.parse(proxy.requests[0].body)).toEqual({ ...pendingBody, big: expect.anything() })
  expect(await gateway.execute({ resume: ended })).toMatchObject({ status: 'ok', truncated: { id: kept } })
  expect(await gateway.keptResult('local', kept)).toBe(JSON.stringify('é'.repeat(40_000)))
})

// Each script collects the ids of a list. It has read two pages of two items, and waits to send a POST at item 3.
describe('a walk that was paused in format 1', () => {
  test('goes on by page number, and gives every item once', async () => {
    const { gateway, handles } = await openFixture('runs-format-1-paging', servePageNumbers(IDS))
    expect((await gateway.execute({ resume: handles.byPageNumber, decision: 'approve' })).result).toEqual(IDS)
    expect(proxy.lines().slice(0, 2)).toEqual([`POST ${BASE_URL}/things`, `GET ${BASE_URL}/things?page=3`])
  })

  test('goes on by cursor, and gives every item once', async () => {
    const { gateway, handles } = await openFixture('runs-format-1-paging', serveCursors)
    const { result, hint } = await gateway.execute({ resume: handles.byCursor, decision: 'approve' })
    expect([result, hint]).toEqual([IDS, undefined])
    expect(proxy.lines().slice(0, 2)).toEqual([`POST ${BASE_URL}/things`, `GET ${BASE_URL}/events?cursor=third`])
  })

  test('says that its write may have moved items to a page that it has passed', async () => {
    const { gateway, handles } = await openFixture('runs-format-1-paging', servePageNumbers(IDS.toSpliced(2, 1)))
    const { hint } = await gateway.execute({ resume: handles.byPageNumber, decision: 'approve' })
    expect(hint).toMatch(/items may have been missed/)
  })
})

// The script got a mislabelled response, and made a write that failed in its body. It then began the same walk as
// above, in which page 2 repeated an item of page 1.
describe('a run that was paused in format 2', () => {
  test('finishes with its failed write and its warning', async () => {
    const { gateway, handles } = await openFixture('runs-format-2', servePageNumbers(IDS))
    const failedWrite = { url: expect.stringContaining('/locks'), status: 200, failed: true }
    expect(await gateway.pauses.list('local')).toMatchObject([{ run: handles.paused, writes: [failedWrite] }])
    expect(await gateway.execute({ resume: handles.paused, decision: 'approve' })).toMatchObject({
      result: IDS,
      writes: [failedWrite, { url: expect.stringContaining('/things'), status: 200 }],
      hint: expect.stringContaining('JSON labelled text/plain'),
    })
  })

  test('gives every item once, though its write has moved items up', async () => {
    const { gateway, handles } = await openFixture('runs-format-2', servePageNumbers(IDS.toSpliced(2, 1)))
    expect((await gateway.execute({ resume: handles.paused, decision: 'approve' })).result).toEqual(IDS)
  })
})

// The script read a list, which is stored compressed. It followed one plan for two deletions, and waits with a second.
describe('a store with runs of format 3', () => {
  test('has a paused run that follows its plan to the end', async () => {
    const { gateway, handles } = await openFixture('runs-format-3', () => ({ json: {} }))
    const [{ pending }] = await gateway.pauses.list('local')
    expect(pending).toMatchObject([{ item: { name: 'Thing 1', before: { price: 1 } } }])
    expect(await gateway.execute({ resume: handles.paused, decision: 'approve_plan' })).toMatchObject({
      result: 3,
      calls: 6,
    })
    expect(proxy.lines()).toEqual([1, 2, 3].map((id) => `PATCH ${BASE_URL}/things/${id}`))
  })

  test('has a final answer with its file', async () => {
    const { gateway, handles } = await openFixture('runs-format-3', () => ({ json: {} }))
    const { view } = await gateway.run({ resume: handles.ended })
    expect(view.displays).toMatchObject([{ name: 'a.csv', text: 'id\r\n1\r\n' }])
  })
})

test('a compressed result of format 4 opens whole', async () => {
  const { gateway, handles } = await openFixture('runs-format-4-kept', () => ({ json: {} }))
  expect(await gateway.keptResult('local', handles.kept)).toBe(JSON.stringify('é'.repeat(40_000)))
})

// One script got an image from a tool, and waits within a GraphQL walk. The other was stopped at a server's question.
describe('a store with runs of format 4', () => {
  const lastPage = () => ({ json: { data: { tasks: { nodes: [{ id: 2 }], pageInfo: { hasNextPage: false } } } } })
  const listApis = (fixture) => ({
    desk: {
      mcp: {
        command: process.execPath,
        args: [path.join(ROOT, 'test/mcp-servers/desk.mjs')],
        env: { CHANGES: path.join(fixture, 'tools.json') },
      },
    },
    board: { graphql: `${BASE_URL}/graphql`, spec: path.join(fixture, 'schema.graphql') },
  })

  test('has a paused run that calls its tool, and finishes its walk', async () => {
    const { gateway, handles } = await openFixture('runs-format-4', lastPage, listApis)
    const { result } = await gateway.execute({ resume: handles.paused, decision: 'approve' })
    expect(result).toEqual([
      [0, 1, 255],
      [1, 2],
    ])
    expect(proxy.requests.map(({ body }) => JSON.parse(body).variables.after)).toEqual(['second'])
  })

  test("has a server's question, whose call is not made again", async () => {
    const { gateway, handles } = await openFixture('runs-format-4', lastPage, listApis)
    expect(await gateway.pauses.get('local', handles.asked)).toMatchObject({
      api: 'desk',
      fields: [{ name: 'reason' }, { name: 'days' }],
    })
    expect(await gateway.execute({ resume: handles.asked })).toMatchObject({
      error: { code: 'network_error' },
      writes: [{ status: 'unknown' }],
    })
  })
})
