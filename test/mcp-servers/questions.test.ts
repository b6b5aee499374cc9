import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { connect, serve } from '../support/mcp.ts'
import { scratch } from '../support/scene.ts'
import { command, desk, open } from './support.ts'

function createSite(config, options) {
  const files = scratch()
  const { mcp, events } = command(files, options)
  return { files, events, settings: { apis: { desk: { mcp } }, writes: 'allow', ...config } }
}

const ACCEPTED = { action: 'accept', content: { reason: 'Holiday', days: 3 } }

test.each(['2026', '1.x'])("a server's form goes to a %s client, and its call is made once", async (era) => {
  const site = createSite()
  const { execute, questions } = await connect(await serve(site), { era, elicit: () => ACCEPTED })
  expect(await execute('desk.snooze()')).toMatchObject({ result: ACCEPTED, writes: [{ status: 200 }] })
  expect(questions).toMatchObject([
    {
      message: 'The server desk asks: Why snooze it?',
      requestedSchema: { properties: { days: { type: 'integer', maximum: 5 } }, required: ['reason'] },
    },
  ])
  expect(site.events()).toEqual(['start', 'snooze'])
})

test('no time limit runs while the user thinks', async () => {
  const site = createSite({ limits: { requestSeconds: 2, runSeconds: 2 } })
  const { execute } = await connect(await serve(site), { elicit: () => sleep(2500, ACCEPTED) })
  expect(await execute('desk.snooze()')).toMatchObject({ result: ACCEPTED })
})

test('a declined question is declined to the server', async () => {
  const { execute } = await connect(await serve(createSite()), { elicit: () => ({ action: 'decline' }) })
  expect((await execute('desk.snooze()')).result).toEqual({ action: 'decline' })
})

test('with forms off, the question is answered on the page', async () => {
  const { execute, resume } = await connect(await serve(createSite({ forms: false })))
  const { run, url } = await execute('desk.snooze()')
  const page = await (await fetch(url)).text()
  const csrf = /name="csrf" value="([^"]+)"/.exec(page)[1]
  const post = (days) =>
    fetch(url, { method: 'POST', body: new URLSearchParams({ csrf, 'field-0': 'Holiday', 'field-1': days }) })
  expect(await (await post('soon')).text()).toContain('days must be a whole number')
  expect(await (await post('9')).text()).toContain('days must be at most 5')
  await post('3')
  expect((await resume(run)).result).toEqual(ACCEPTED)
})

test('another gateway that shares the store can show and answer the question', async () => {
  const first = await desk({ config: { writes: 'allow' } })
  const { pause } = await first.gateway.run({ code: 'desk.snooze()' }, { canAsk: true })
  const { gateway } = await open(first.settings)
  expect(await gateway.pauses.list('local')).toMatchObject([{ api: 'desk', message: 'Why snooze it?' }])
  await gateway.pauses.answer('local', pause.run, JSON.stringify(ACCEPTED.content))
  expect(await gateway.execute({ resume: pause.run }, { canAsk: true })).toMatchObject({ result: ACCEPTED })
})

test('a 2025 server is told of a cancellation if nobody can be asked, and the hint says so', async () => {
  const { execute } = await desk({ config: { writes: 'allow' } })
  expect(await execute('desk.snooze()')).toMatchObject({
    result: { action: 'cancel' },
    hint: expect.stringContaining('could not be put to the user'),
  })
})

test('a 2026 call is not sent again if nobody can be asked', async () => {
  const { failure } = await desk({ program: 'modern.mjs', config: { writes: 'allow' } })
  expect(await failure('desk.wipe()')).toMatchObject({ code: 'cannot_ask' })
})

test('a question that could be for either of two users is shown to neither', async () => {
  const { gateway, execute, events } = await desk({ config: { writes: 'allow' } })
  void execute('desk.hang()', 'second')
  await expect.poll(events).toContain('hang')
  const { answer } = await gateway.run({ code: 'desk.snooze()' }, { canAsk: true })
  expect(answer.result).toEqual({ action: 'cancel' })
})

test('a question that may be for a call which another user gave up on is not shown', async () => {
  const { gateway, execute } = await desk({ config: { writes: 'allow', limits: { requestSeconds: 2 } } })
  await execute('desk.hang()', 'second')
  const { answer } = await gateway.run({ code: 'desk.snooze()' }, { canAsk: true })
  expect(answer.result).toEqual({ action: 'cancel' })
})

test('a question stays open when another call of its run ends', async () => {
  const { execute } = await connect(await serve(createSite()), { elicit: () => ACCEPTED })
  expect((await execute('Promise.all([desk.snooze(), desk.next_number()])')).result).toEqual([ACCEPTED, 'n1'])
})
