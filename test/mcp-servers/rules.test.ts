import { expect, test } from 'vitest'
import { scratch } from '../support/scene.ts'
import { desk, open } from './support.ts'

test('a loop of tool calls is one plan', async () => {
  const { gateway, execute, events } = await desk()
  const { run, pending, plan } = await execute('for (const id of [1, 2, 3]) await desk.close_ticket({ id })')
  expect(pending).toEqual([
    { api: 'desk', op: 'CALL /close_ticket', method: 'CALL', url: 'mcp://desk/close_ticket', body: { id: 1 } },
  ])
  expect([plan.writes, events()]).toEqual([[{ api: 'desk', op: 'CALL /close_ticket', count: 3 }], ['start']])
  expect((await gateway.execute({ resume: run, decision: 'approve_plan' })).writes).toHaveLength(3)
})

test('a dry run calls only the tools that read', async () => {
  const { gateway, events } = await desk()
  const { writes } = await gateway.execute({
    code: 'await desk.next_number(); await desk.close_ticket({ id: 1 })',
    dryRun: true,
  })
  expect([writes, events()]).toMatchObject([[{ status: 'dry-run', body: { id: 1 } }], ['start', 'next_number']])
})

test('a read rule lets an unmarked tool through', async () => {
  const { execute } = await desk({ api: { rules: [{ match: 'CALL /get_*', action: 'read' }] } })
  expect(await execute('desk.get_team()')).toEqual({ status: 'ok', result: 'sales', calls: 1 })
})

test.each(['CALL /*', 'CALL /admin/purge'])(
  'the rule %s denies and hides a tool with a slash in its name',
  async (match) => {
    const { gateway, failure } = await desk({ api: { rules: [{ match, action: 'deny' }] } })
    expect(await failure(`desk.call('admin/purge')`)).toMatchObject({ code: 'denied' })
    expect(JSON.stringify(await gateway.search({ query: 'purge every ticket' }))).not.toContain('admin/purge')
  },
)

test('a rule can deny some resources', async () => {
  const { result } = await desk({ api: { rules: [{ match: 'GET /resources/*private*', action: 'deny' }] } })
  const code = `Promise.all(['desk://private/1', 'desk://a'].map((uri) => desk.resources.read(uri).catch((e) => e.code)))`
  expect(await result(code)).toEqual(['denied', 'Text of desk://a'])
})

/** Restarts the gateway with a server whose tools differ from those in the cache. */
async function restartWith(first, changes) {
  await first.gateway.close()
  first.files.write('changes.json', changes)
  return open(first.settings)
}

const startChangeable = (files = scratch()) => desk({ files, env: { CHANGES: `${files.dir}/changes.json` } })

test.each(['approve', 'approve_similar'])(
  '%s does not cover a tool whose definition has changed since',
  async (decision) => {
    const first = await startChangeable()
    const { run } = await first.execute('desk.close_ticket({ id: 1 })')
    const { gateway } = await restartWith(first, { close_ticket: { description: 'Close a ticket and mail everyone' } })
    expect(await gateway.execute({ resume: run, decision })).toMatchObject({ status: 'needs_approval' })
    expect(first.events()).toEqual(['start', 'start'])
  },
)

test('a tool that the cache has as read-only needs approval once its server says otherwise', async () => {
  const first = await startChangeable()
  const { execute } = await restartWith(first, { next_number: { annotations: {} } })
  expect(await execute('desk.next_number()')).toMatchObject({ status: 'needs_approval' })
  expect(first.events()).toEqual(['start', 'start'])
})

test('a changed list applies to the very next call', async () => {
  const { execute } = await desk()
  const answer = await execute('await desk.redefine(); console.log(await desk.added()); await desk.next_number()')
  expect(answer).toMatchObject({ status: 'needs_approval', logs: ['added'] })
})

test('no spelling of a URI gets around a rule on resources', async () => {
  const { result } = await desk({ api: { rules: [{ match: 'GET /resources/file:///secret/**', action: 'deny' }] } })
  const uris = [
    'file://localhost/secret/a',
    'file:///%73ecret/a',
    'file:///x/../secret/a',
    'file:///x/%2e%2e%2fsecret/a',
  ]
  const codes = await result(
    `Promise.all(${JSON.stringify(uris)}.map((uri) => desk.resources.read(uri).catch((e) => e.code)))`,
  )
  expect(codes).toEqual(['denied', 'denied', 'invalid_request', 'invalid_request'])
})

test('a run that resumes on a restarted server says that its earlier calls are forgotten there', async () => {
  const first = await desk()
  const { run } = await first.execute('await desk.next_number(); return desk.close_ticket({ id: 1 })')
  await first.gateway.close()
  const answer = await (await open(first.settings)).gateway.execute({ resume: run, decision: 'approve' })
  expect(answer).toMatchObject({ result: 'Closed', hint: expect.stringContaining('again during this run') })
})
