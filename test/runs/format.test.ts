import fs from 'node:fs'
import path from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { ROOT, scratch, upstream } from '../support/scene.ts'

/** Never make this fixture anew: it stands for what users have stored. */
const FIXTURE = path.join(ROOT, 'test/fixtures/runs-format-1')
/** An approval is bound to its URL, so the API keeps the fixture's address, and a proxy answers in its place. */
const BASE_URL = 'http://127.0.0.1:9'

test('a paused run, a final answer and a kept result of format 1 open whole', async () => {
  const { paused, pendingBody, ended, kept } = JSON.parse(fs.readFileSync(path.join(FIXTURE, 'handles.json'), 'utf8'))
  const proxy = await upstream(({ method }) => ({ json: method === 'GET' ? { items: [{ id: 3 }] } : {} }))
  for (const name of ['HTTP_PROXY', 'http_proxy']) vi.stubEnv(name, proxy.url)
  for (const name of ['NO_PROXY', 'no_proxy']) vi.stubEnv(name, '')
  fs.cpSync(path.join(FIXTURE, 'store'), path.join(scratch().home, 'store'), { recursive: true })
  const shop = { spec: path.join(FIXTURE, 'spec.json'), baseUrl: BASE_URL }
  const gateway = await createGateway({ apis: { shop }, approver: 'agent', secret: 'fixture' })
  onTestFinished(() => gateway.close())

  expect(await gateway.pauses.list('local')).toMatchObject([{ run: paused, writes: [{ status: 200 }] }])
  expect(await gateway.execute({ resume: paused, decision: 'approve' })).toMatchObject({ result: [1, 2, 3], calls: 4 })
  expect(proxy.lines()).toEqual([`POST ${BASE_URL}/things`, `GET ${BASE_URL}/things?cursor=more`])
  expect(JSON.parse(proxy.requests[0].body)).toEqual({ ...pendingBody, big: expect.anything() })
  expect(await gateway.execute({ resume: ended })).toMatchObject({ status: 'ok', truncated: { id: kept } })
  expect(await gateway.keptResult('local', kept)).toBe(JSON.stringify('é'.repeat(40_000)))
})
