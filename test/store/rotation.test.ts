import { expect, test } from 'vitest'
import { serve, site } from '../support/mcp.ts'
import { keyhole } from '../support/scene.ts'

test('a paused run survives a rotation by `keyhole check`', async () => {
  const place = await site()
  const withSecret = (secret) => ({ ...place, settings: { ...place.settings, secret } })
  const before = (await serve(withSecret('old'))).gateway
  const { run } = await before.execute({ code: 'await shop.delete("/things/1"); return "done"' })
  await before.close()

  const tooEarly = (await serve(withSecret('new'))).gateway
  expect((await tooEarly.execute({ resume: run })).error).toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('secret'),
  })

  const file = place.files.write('rotating.json', withSecret(['new', 'old']).settings)
  expect(await keyhole(place.files, ['check', '--config', file])).toMatchObject({ status: 0, stderr: '' })
  const after = (await serve(withSecret('new'))).gateway
  expect(await after.pauses.decide('local', run, 'approve', 'test')).toBe(true)
  expect(await after.execute({ resume: run })).toMatchObject({ result: 'done' })
  expect(place.upstream.lines()).toEqual(['DELETE /things/1'])
})
