import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { isRunning, workersOf } from '../support/processes.ts'
import { createDeferred } from '../support/time.ts'

test('a worker that has run 5,000 scripts is replaced once its last run has finished', async () => {
  const slow = createDeferred()
  const { result, requests } = await shop({
    reply: () => slow.promise,
    config: { limits: { waitSeconds: 300, requestSeconds: 300 } },
  })
  const waiting = result('shop.get("/things")')
  await expect.poll(() => requests.length).toBe(1)
  const [first] = workersOf(process.pid)
  const runMany = async () => {
    for (let count = 0; count < 1260; count++) await result('1')
  }
  await Promise.all(Array.from({ length: 4 }, runMany))
  expect(workersOf(process.pid)).toHaveLength(2)

  slow.resolve({ json: 'late' })
  expect(await waiting).toBe('late')
  await expect.poll(() => isRunning(first)).toBe(false)
}, 300_000)
