import fs from 'node:fs'
import path from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'
import { connect, serve, site } from '../support/mcp.ts'
import { keyhole, ROOT, scratch } from '../support/scene.ts'

const toSignIn = () => ({ status: 302, headers: { location: '/login' } })
const POST = 'await shop.post("/things", { body: {} }).catch(() => {})'

test('a pause shows an earlier write that failed: in the answer, the form, the page and the metrics', async () => {
  const api = { rules: [{ match: 'POST /things', action: 'allow' }] }
  const server = await serve(await site({ reply: toSignIn, api }))
  const { execute, questions } = await connect(server, { era: '2025', elicit: () => ({ action: 'cancel' }) })
  const { writes, hint, url } = await execute(`${POST}; await shop.delete("/things/1")`)
  expect([writes, hint]).toMatchObject([[{ status: 302, failed: true }], expect.stringMatching(/sign-in/)])
  expect(questions[0].message).toContain('(302 failed)')
  expect(await (await fetch(url)).text()).toContain('bad">302 failed')
  const metrics = await (await fetch(`${server.origin}/metrics`)).text()
  expect(metrics).toContain('keyhole_upstream_failures_total{api="shop",kind="write"} 1')
})

test('the terminal, the audit log and the report show a write that failed', async () => {
  const files = scratch()
  const audit = path.join(files.dir, 'audit.jsonl')
  const { file } = await site({ files, reply: toSignIn, config: { writes: 'allow', audit } })
  expect((await keyhole(files, ['run', '--config', file, '-e', POST])).stderr).toMatch(/302 failed.*sign-in/s)
  expect(fs.readFileSync(audit, 'utf8')).toContain('"status":302,"failed":true')
  const { operations } = JSON.parse((await keyhole(files, ['report', '--config', file, '--json'])).stdout)
  expect(operations.mostFailing).toMatchObject([{ op: 'POST /things', statuses: { '302 failed': 1 } }])
})

test('a cut list of writes starts with one that failed in a 200, and counts it apart', async () => {
  const reply = ({ url }) => ({ json: { ok: !url.endsWith('/59') } })
  const config = { limits: { resultTokens: 600 } }
  const { gateway } = await shop({ operations: { 'DELETE /things/{id}': {} }, reply, config })
  const code = `for (let id = 0; id < 60; id++) await shop.delete('/things/' + id).catch(() => {})`
  const { writes, truncated } = await gateway.execute({ code })
  expect([writes[0].failed, truncated.note]).toEqual([true, expect.stringContaining('59 × 200, 1 × 200 failed')])
})

test('responses in a journal of format 1 replay as they first ran', async () => {
  // The release that wrote format 1 made this fixture. Its script met each kind of failure, and then asked a question.
  const fixture = path.join(ROOT, 'test/fixtures/runs-format-1-failures')
  const { run } = JSON.parse(fs.readFileSync(path.join(fixture, 'handles.json'), 'utf8'))
  fs.cpSync(path.join(fixture, 'store'), path.join(scratch().home, 'store'), { recursive: true })
  const gateway = await createGateway({ apis: { shop: { spec: path.join(fixture, 'spec.json') } }, secret: 'fixture' })
  onTestFinished(() => gateway.close())
  await gateway.pauses.answer('local', run, 'yes')
  const { result, writes } = await gateway.execute({ resume: run }, { canAsk: true })
  expect(result).toEqual({ page: 'returned', signIn: 'returned', moved: 'returned', body: 'threw', conflict: 'threw' })
  expect(writes.filter(({ failed }) => failed).map(({ status }) => status)).toEqual([307, 409])
})
