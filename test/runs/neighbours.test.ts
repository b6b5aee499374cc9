import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { advanceClocks, createDeferred } from '../support/time.ts'

const SPIN = 'for (;;) {}'

/** A gateway whose API answers `/slow` once `answerSlow` is called, and every other path at once. */
async function startSharedGateway(limits) {
  const gate = createDeferred()
  const reply = ({ url }) => (url === '/slow' ? gate.promise : { json: url })
  const operations = { 'GET /{name}': {}, 'POST /{name}': {} }
  const scene = await shop({ operations, reply, config: { limits } })
  return {
    ...scene,
    answerSlow: () => gate.resolve({ json: 'late' }),
    run: (user, code, signal) => scene.gateway.execute({ code }, { caller: { user, scopes: [] }, signal }),
    waitForRequests: (count) => expect.poll(() => scene.requests.length).toBe(count),
  }
}

test.each([
  ['an API', 'return shop.get("/slow")'],
  ['a timer', 'shop.get("/slow"); await sleep(1e5)'],
  ['short timers, one after another', 'shop.get("/slow"); for (;;) await sleep(20)'],
])('runs that wait on %s leave room for another user', async (_, code) => {
  const { run, waitForRequests } = await startSharedGateway({ runs: 2 })
  for (const user of ['alice', 'carol']) void run(user, code)
  await waitForRequests(2)
  advanceClocks(5)
  expect(await run('bob', 'shop.get("/ping")')).toMatchObject({ result: '/ping' })
})

test('a run that gave up its slot gets one back, and finishes', async () => {
  const { run, waitForRequests, answerSlow } = await startSharedGateway({ runs: 1 })
  const alice = run('alice', 'shop.get("/slow")')
  await waitForRequests(1)
  advanceClocks(1)
  const bob = run('bob', 'shop.get("/slow")')
  await waitForRequests(2)
  answerSlow()
  expect(await Promise.all([alice, bob])).toMatchObject([{ result: 'late' }, { result: 'late' }])
})

test('a run gets its slot back even from a large run that only waits', async () => {
  const { run, waitForRequests, answerSlow } = await startSharedGateway({ runs: 1, memoryMb: 64 })
  const alice = run('alice', 'shop.get("/slow")')
  await waitForRequests(1)
  advanceClocks(1)
  void run('bob', 'const kept = new Array(5e6).fill(0.5); await shop.get("/ping"); await sleep(1e5); kept.length')
  await waitForRequests(2)
  answerSlow()
  expect(await alice).toMatchObject({ result: 'late' })
})

test('a waiting run that holds much memory keeps its slot', async () => {
  const { run, waitForRequests } = await startSharedGateway({ runs: 1, memoryMb: 64, waitSeconds: 0.3 })
  void run('alice', 'const kept = new Array(3e6).fill(0.5); await shop.get("/slow"); kept.length')
  await waitForRequests(1)
  advanceClocks(2)
  expect((await run('bob', '1')).error.message).toBe('The gateway is busy')
})

// Quotas apply only once another user has been active, so in the next tests Bob runs a script first.
test('beside another user, a script waits for its user’s share of the processor, and is told if none comes', async () => {
  const { run } = await startSharedGateway({ coresPerUser: 1, runSeconds: 1 })
  await run('bob', '1')
  // At most three compute at once, so of eight, some must wait for longer than they compute.
  const answers = await Promise.all(Array.from({ length: 8 }, () => run('alice', SPIN)))
  expect(answers.map(({ error }) => error.message)).toContain(
    'The script waited 1 s to compute, because your other scripts use your share of the processor (limits.coresPerUser)',
  )
})

test('a user’s spinning scripts do not hold up their small ones', async () => {
  const { run } = await startSharedGateway({ coresPerUser: 1, cpuSeconds: 60 })
  await run('bob', '1')
  for (let count = 0; count < 4; count++) void run('alice', SPIN)
  expect(await run('alice', 'shop.get("/ping")')).toMatchObject({ result: '/ping' })
})

test('a script that had to make way for other users gives its result, and repeats no request or log', async () => {
  const { run, lines } = await startSharedGateway({ coresPerUser: 1 })
  await run('bob', '1')
  const code = (name) => `console.log('before'); await shop.post('/${name}'); console.log('after')
    let sum = 0; for (let i = 0; i < 2e8; i++) sum += i % 2; return sum`
  const answers = await Promise.all(['a', 'b', 'c'].map((name) => run('alice', code(name))))
  for (const answer of answers) expect(answer).toMatchObject({ result: 1e8, logs: ['before', 'after'] })
  expect(lines().toSorted()).toEqual(['POST /a', 'POST /b', 'POST /c'])
})

test('one allocation of several times memoryMb is stopped, and a neighbour’s run goes on', async () => {
  const { run, waitForRequests, answerSlow, lines } = await startSharedGateway({ memoryMb: 32 })
  const bob = run('bob', 'await shop.post("/slow"); shop.post("/next")')
  await waitForRequests(1)
  expect((await run('alice', `'x'.repeat(8e7).split('').length`)).error.code).toBe('out_of_memory')
  answerSlow()
  expect(await bob).toMatchObject({ result: '/next' })
  expect(lines()).toEqual(['POST /slow', 'POST /next'])
})

test('the copies that built-in functions leave behind are not counted against a script', async () => {
  const { result } = await shop({ config: { limits: { memoryMb: 32 } } })
  const code = `const text = 'a'.repeat(5e6); let n = 0; for (let i = 0; i < 12; i++) n += atob(btoa(text)).length; n`
  expect(await result(code)).toBe(6e7)
})

test('a script may make a date formatter for each of many rows', async () => {
  const { result } = await shop({ config: { limits: { memoryMb: 16 } } })
  const code = `let n = 0; for (let i = 0; i < 6000; i++) n += new Intl.DateTimeFormat('en-US').format(0).length; n`
  expect(await result(code)).toBe(48_000)
})

test('a crash does not end a run that has read too much to be replayed', async () => {
  const gate = createDeferred()
  const reply = ({ url }) => (url === '/slow' ? gate.promise : { json: crypto.randomUUID().repeat(1000) })
  const limits = { journalMb: 0.01, storedJournalMb: 0.0001 }
  const { gateway, requests, failure } = await shop({ operations: { 'POST /{name}': {} }, reply, config: { limits } })
  const large = gateway.execute({ code: 'for (const name of "abcd") await shop.post("/" + name); shop.post("/slow")' })
  await expect.poll(() => requests.length).toBe(5)
  expect((await failure(`'x'.repeat(1.5e8).split('').length`)).code).toBe('out_of_memory')
  gate.resolve({ json: 'done' })
  expect(await large).toMatchObject({ result: 'done' })
})
