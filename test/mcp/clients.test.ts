import { once } from 'node:events'
import { expect, test } from 'vitest'
import { connect, deciding, serve, site } from '../support/mcp.ts'
import { createDeferred } from '../support/time.ts'

const WAYS = ['stdio', 'http'].flatMap((transport) => ['1.x', '2026'].map((era) => [era, transport]))

test.each(WAYS)('a %s client over %s searches, aggregates, approves and answers', async (era, transport) => {
  const scene = await site({ reply: () => ({ json: [{ price: 2 }, { price: 3 }] }) })
  const elicit = ({ requestedSchema }) =>
    requestedSchema.properties.decision ? deciding('approve')() : { action: 'accept', content: { answer: '7' } }
  const { client, search, questions } = await connect(transport === 'http' ? await serve(scene) : scene, {
    era,
    elicit,
  })
  await client.listTools()
  expect((await search('list things')).hits[0].op).toBe('GET /things')

  const code = `const pages = await Promise.all([1, 2, 3].map(() => shop.get('/things')))
    await shop.delete('/things/' + await ask('Which one?'))
    return pages.flat().reduce((sum, thing) => sum + thing.price, 0)`
  const { content, structuredContent } = await client.callTool({ name: 'execute', arguments: { code } })
  expect(structuredContent).toMatchObject({ status: 'ok', result: 15, calls: 4 })
  expect(JSON.parse(content[0].text)).toEqual(structuredContent)
  expect([questions.length, scene.upstream.lines().slice(3)]).toEqual([2, ['DELETE /things/7']])
})

test.each(WAYS)('a %s client over %s cancels a run', async (era, transport) => {
  const arrival = createDeferred()
  const reply = (_request, response) => arrival.resolve(response)
  const scene = await site({ reply, config: { limits: { runsPerUser: 1, requestSeconds: 600 } } })
  const { execute } = await connect(transport === 'http' ? await serve(scene) : scene, { era })
  const cancel = new AbortController()
  const endless = execute('for (;;) await shop.get("/things").catch(() => {})', { signal: cancel.signal })
  const dropped = once(await arrival.promise, 'close')
  cancel.abort()
  await expect(endless).rejects.toThrow()
  await dropped
  // The user may have one run at a time, so another is served only once the first has ended.
  await expect.poll(() => execute('1')).toMatchObject({ result: 1 })
  expect(scene.upstream.lines()).toEqual(['GET /things'])
})

test('a long run reports progress in both eras', async () => {
  const heard = { 2025: [], 2026: [] }
  const scene = await site({ reply: () => ({ json: Object.values(heard).every((reports) => reports.length > 0) }) })
  const server = await serve(scene)
  await Promise.all(
    Object.entries(heard).map(async ([era, reports]) => {
      const { execute } = await connect(server, { era })
      await execute('while (!(await shop.get("/things"))) await sleep(100)', { onprogress: (p) => reports.push(p) })
      expect(reports[0]).toMatchObject({ progress: 1, message: expect.stringContaining('API calls') })
    }),
  )
})
