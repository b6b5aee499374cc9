import fs from 'node:fs'
import path from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { parseDocument } from '../../dist/src/common/document.js'
import { parseConfig } from '../../dist/src/config/parse.js'
import { startDemoApi } from '../../dist/src/demo/server.js'
import { openGateway } from '../../dist/src/gateway/gateway.js'
import { ROOT, scratch } from '../support/scene.ts'

test('the files of docs/guides/curating.md curate the demo as the page says', async () => {
  const files = scratch()
  const page = fs.readFileSync(path.join(ROOT, 'docs/guides/curating.md'), 'utf8')
  for (const [, text, name] of page.matchAll(/^```\w+\n((?:#|\/\/|<!--) (\S+\.\w+)[\s\S]*?)^```$/gm))
    files.write(name, text)
  fs.copyFileSync(path.join(ROOT, 'specs/demo.yaml'), path.join(files.dir, 'demo.yaml'))
  const api = await startDemoApi()
  onTestFinished(() => api.close())
  const settings = await parseDocument(fs.readFileSync(path.join(files.dir, 'keyhole.yaml')), 'keyhole.yaml')
  Object.assign(settings.apis.shop, { baseUrl: api.url, auth: { type: 'apiKey', value: api.apiKey } })
  const gateway = openGateway(parseConfig(settings, files.dir))
  onTestFinished(() => gateway.close())

  const hits = async (query) => (await gateway.search({ query })).hits.map((hit) => hit.op ?? hit.recipe ?? hit.guide)
  expect(await gateway.check()).toMatchObject({ apis: [{ warnings: [] }], warnings: [] })
  expect((await hits('credit note'))[0]).toBe('POST /refunds')
  expect(await hits('delete a customer')).not.toContain('DELETE /customers/{customerId}')
  expect((await hits('money units'))[0]).toBe('money')
  expect((await hits('which products are running out'))[0]).toBe('low-stock')
  const { result } = await gateway.execute({ code: "recipes.lowStock({ warehouse: 'north' })" })
  expect(result[0]).toMatch(/^[A-Z]{3}-\d+$/)
})
