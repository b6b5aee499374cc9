import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { shop } from '../support/gateway.ts'
import { site } from '../support/mcp.ts'
import { freePort } from '../support/redis.ts'
import { keyhole } from '../support/scene.ts'

test('check names each setting that loads but will not work', async () => {
  const { files, file } = await site({
    api: {
      auth: { type: 'bearer', token: '${env:PRIVATE}' },
      headers: { 'x-template': '$${KEPT}' },
      defaults: { id: 1, ids: 2 },
      paging: [{ match: 'GET /things' }, { match: 'GET /nothing' }],
    },
    config: {
      store: `redis://127.0.0.1:${await freePort()}`,
      secret: 'any',
      audit: '.',
      http: { publicUrl: 'https://keyhole.example/mcp', auth: { issuer: 'https://login.example' } },
    },
  })
  const { stdout, status } = await keyhole(files, ['check', '--json', '--config', file])
  const { apis, warnings } = JSON.parse(stdout)
  expect(apis[0].warnings.filter((warning) => /^The (paging|default)/.test(warning))).toEqual([
    'The paging entry "GET /nothing" matches no operation',
    'The default "ids" is a parameter of no operation. Did you mean "id"?',
  ])
  expect(warnings).toEqual(
    [/^apis.shop.auth.token holds/, /ends in \/mcp/, /neither clientId nor tokens/, /ECONNREFUSED/, /is a folder/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  )
  expect([status, stdout.includes('PRIVATE')]).toEqual([0, false])
})

test('a secret that does not open the store is named, and check binds an empty store to none', async () => {
  const { gateway, settings, files, result } = await shop({
    operations: { 'POST /things': {} },
    config: { secret: 'a' },
  })
  const other = await createGateway({ ...settings, secret: 'b' })
  onTestFinished(() => other.close())
  expect((await other.check()).warnings).toEqual([])
  expect(fs.readdirSync(path.join(files.home, 'store/records'))).toEqual([])
  await result('shop.post("/things")')
  expect((await gateway.check()).warnings).toEqual([])
  expect((await other.check()).warnings).toEqual([expect.stringContaining('a secret that this gateway does not have')])
  expect((await other.execute({ code: 'shop.post("/things")' })).error.hint).toMatch(
    /^The operator must add that secret/,
  )
})

test('where the sandbox has no binary, check and a script both say what to do', async () => {
  const { files, file } = await site()
  const preload = files.write('preload.cjs', `Object.defineProperty(process, 'arch', { value: 'riscv64' })`)
  Object.assign(files.env, { NODE_OPTIONS: `--require ${preload}`, KEYHOLE_NODE: '' })
  const remedy = /no binary for \w+-riscv64.*npm rebuild isolated-vm/
  expect((await keyhole(files, ['check', '--json', '--config', file])).stdout).toMatch(remedy)
  expect((await keyhole(files, ['run', '-e', '1', '--config', file])).stderr).toMatch(remedy)
})

test.each([
  [0, 'is full'],
  [3, 'is nearly full, with 3 MB left'],
])('check warns of a disk with %i MB free', async (bavail, state) => {
  const { gateway } = await shop({ config: { files: os.tmpdir() } })
  const statfs = vi.spyOn(fs.promises, 'statfs').mockResolvedValue({ blocks: 9000, bsize: 2 ** 20, bavail })
  onTestFinished(() => statfs.mockRestore())
  const places = ['store', 'audit log', 'cache', 'files folder']
  expect((await gateway.check()).warnings).toEqual(
    places.map((place) => expect.stringMatching(`^The disk of the ${place} .* ${state}`)),
  )
})
