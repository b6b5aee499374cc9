import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { connect, site } from '../support/mcp.ts'
import { isRunning, kill, workersOf } from '../support/processes.ts'

const era = '2025'

test('a write in flight at a crash is reported as unknown, is in the audit log, and is never sent again', async () => {
  const reply = ({ url }) => (url === '/things/2' ? void kill(first.client.transport.pid) : { json: url })
  const shop = await site({ reply, config: { approver: 'agent' } })
  const first = await connect(shop, { era })
  const code = `const seen = [await shop.get('/things')]
    for (const id of [1, 2, 3]) seen.push(await shop.delete('/things/' + id).catch((e) => e.code))
    return seen`
  const { run } = await first.execute(code)
  await expect(first.resume(run, 'approve_similar')).rejects.toThrow()
  expect(fs.readFileSync(path.join(shop.files.home, 'audit.jsonl'), 'utf8')).toContain('/things/2')

  const second = await connect(shop, { era })
  const answer = await second.resume(run)
  expect(answer.result).toEqual(['/things', '/things/1', 'network_error', '/things/3'])
  expect(answer.writes.map(({ status }) => status)).toEqual([200, 'unknown', 200])
  expect(await second.resume(run, 'approve')).toEqual(answer)
  expect(shop.upstream.lines()).toEqual(['GET /things', 'DELETE /things/1', 'DELETE /things/2', 'DELETE /things/3'])
})

test('two gateways that resume one run at once send its write once, and give one answer', async () => {
  const shop = await site({ config: { approver: 'agent' } })
  const gateways = await Promise.all([connect(shop, { era }), connect(shop, { era })])
  const { run } = await gateways[0].execute('await shop.delete("/things/1"); Math.random()')
  const [one, other] = await Promise.all(gateways.map((gateway) => gateway.resume(run, 'approve')))
  expect(one).toMatchObject({ status: 'ok' })
  expect(other).toEqual(one)
  expect(shop.upstream.lines()).toEqual(['DELETE /things/1'])
})

test('a long run answers running, and goes on after its worker and then its gateway are killed', async () => {
  let isDone = false
  const shop = await site({ reply: () => ({ json: isDone }), config: { writes: 'allow', limits: { waitSeconds: 1 } } })
  const first = await connect(shop, { era })
  const { status, run } = await first.execute(
    'await shop.post("/things"); while (!(await shop.get("/things"))) await sleep(50); "done"',
  )
  expect(status).toBe('running')
  await expect.poll(() => shop.upstream.requests.length).toBeGreaterThan(2)
  expect(workersOf(first.client.transport.pid).map(kill)).toEqual([true])
  const sent = shop.upstream.requests.length
  await expect.poll(() => shop.upstream.requests.length).toBeGreaterThan(sent + 1)
  kill(first.client.transport.pid)
  isDone = true
  const second = await connect(shop, { era })
  await expect.poll(() => second.resume(run)).toMatchObject({ result: 'done', writes: [{ status: 200 }] })
  expect(shop.upstream.lines().filter((line) => line.startsWith('POST'))).toHaveLength(1)
})

test('a worker has no environment, and does not outlive a killed gateway even while a script spins', async () => {
  const shop = await site({ config: { limits: { cpuSeconds: 60 } } })
  const gateway = await connect(shop, { era })
  gateway.execute('await shop.get("/things"); for (;;) {}').catch(() => {})
  await expect.poll(() => shop.upstream.requests.length).toBe(1)
  const [worker] = workersOf(gateway.client.transport.pid)
  if (process.platform === 'linux')
    expect(fs.readFileSync(`/proc/${worker}/environ`, 'utf8')).not.toMatch(/PATH|KEYHOLE/)
  kill(gateway.client.transport.pid)
  await expect.poll(() => isRunning(worker)).toBe(false)
})
