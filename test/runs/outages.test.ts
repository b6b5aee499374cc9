import fs from 'node:fs'
import path from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'

const operations = { 'GET /things': {}, 'DELETE /things/{id}': {} }
const KEPT = {
  error: { code: 'unavailable', hint: expect.stringContaining('The run is kept') },
  run: expect.any(String),
}

/** Two gateways on one store, which breaks when the API is asked for `breaksAt`. */
async function pair(breaksAt) {
  const reply = ({ url }) => {
    if (url === breaksAt) {
      fs.renameSync(records, `${records}-away`)
      fs.writeFileSync(records, 'in the way')
    }
    return { json: {} }
  }
  const scene = await shop({ operations, reply, config: { writes: 'confirm', approver: 'agent' } })
  const records = path.join(scene.files.home, 'store/records')
  const other = await createGateway(scene.settings, { log: () => {} })
  onTestFinished(() => other.close())
  const repair = () => {
    fs.rmSync(records)
    fs.renameSync(`${records}-away`, records)
  }
  return { ...scene, other, repair }
}

test.each([
  ['write', 'await shop.delete("/things/2").catch(() => {}); "done"', ['DELETE /things/2']],
  ['ending', '"done"', []],
])('a run whose %s cannot be recorded is kept, and ends alike on every gateway', async (_, rest, later) => {
  const { gateway, other, repair, lines } = await pair('/things/1')
  const { run } = await gateway.execute({ code: `await shop.delete("/things/1"); ${rest}` })
  const kept = await gateway.execute({ resume: run, decision: 'approve_similar' })
  expect(kept).toMatchObject({ ...KEPT, writes: [{ status: 200 }] })
  expect(await gateway.execute({ resume: run })).toEqual(kept)

  repair()
  const ended = await other.execute({ resume: run })
  expect(ended).toMatchObject({ result: 'done', writes: [{ status: 200 }, ...later.map(() => ({ status: 200 }))] })
  expect(await gateway.execute({ resume: run })).toEqual(ended)
  expect(lines()).toEqual(['DELETE /things/1', ...later])
})

test('declining a kept run stops it before the write that was left', async () => {
  const { gateway, repair, lines } = await pair('/things/1')
  const { run } = await gateway.execute({ code: 'await shop.delete("/things/1"); await shop.delete("/things/2")' })
  const kept = await gateway.execute({ resume: run, decision: 'approve_similar' })
  repair()
  const ended = await gateway.execute({ resume: kept.run, decision: 'decline' })
  expect(ended).toMatchObject({ error: { code: 'declined' }, writes: [{ status: 200 }] })
  expect(lines()).toEqual(['DELETE /things/1'])
})

test('a run whose next pause cannot be recorded asks once the store is back', async () => {
  const { gateway, repair } = await pair('/things/1')
  const { run } = await gateway.execute({ code: 'await shop.delete("/things/1"); await shop.delete("/things/2")' })
  expect(await gateway.execute({ resume: run, decision: 'approve' })).toMatchObject(KEPT)
  repair()
  expect(await gateway.execute({ resume: run })).toMatchObject({ status: 'needs_approval', writes: [{ status: 200 }] })
})

test('a long run that only reads still finishes where the store was never there', async () => {
  let release = () => {}
  const held = new Promise((resolve) => (release = resolve))
  const { gateway, files } = await shop({ operations, reply: () => held, config: { limits: { waitSeconds: 0.05 } } })
  files.write('home/store', 'in the way')
  const { run } = await gateway.execute({ code: 'shop.get("/things")' })
  release({ json: 'read' })
  await expect.poll(() => gateway.execute({ resume: run })).toMatchObject({ result: 'read' })
})

test('a gateway that lacks the run’s API refuses it, and keeps it for one that has it', async () => {
  const { gateway, settings, lines } = await pair()
  const stranger = await createGateway({ ...settings, apis: { bank: settings.apis.shop } })
  onTestFinished(() => stranger.close())
  const { run } = await gateway.execute({ code: 'await shop.delete("/things/1"); "done"' })
  expect(await stranger.execute({ resume: run, decision: 'approve' })).toMatchObject({
    ...KEPT,
    error: { ...KEPT.error, code: 'unknown_operation' },
  })
  expect((await gateway.execute({ resume: run })).result).toBe('done')
  expect(lines()).toEqual(['DELETE /things/1'])
})
