import { spawn } from 'node:child_process'
import path from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { createGateway } from '../../dist/src/index.js'
import { loadSpec } from '../../dist/src/loading/load-spec.js'
import { freePort } from '../support/redis.ts'
import { ROOT, scratch } from '../support/scene.ts'

const SPEC = path.join(ROOT, 'specs/demo.yaml')
const PRISM = path.join(import.meta.dirname, 'node_modules/.bin/prism')
const FORMATS = {
  date: '2025-03-04',
  'date-time': '2025-03-04T05:06:07Z',
  email: 'a+b@example.com',
  uri: 'https://example.com/a?b',
}
const BYTES = '<bytes>'

/** A value that fits `declared`, with every optional part filled in. */
function sample(catalog, declared, name = '') {
  const schema = catalog.resolve(declared)
  const [type] = schema.type ?? []
  if (schema.enum) return schema.enum.at(-1)
  if (schema.anyOf) return sample(catalog, schema.anyOf[0], name)
  if (type === 'array') return [sample(catalog, schema.items, name)]
  if (type === 'integer' || type === 'number') return schema.minimum ?? 1
  if (type === 'boolean') return false
  if (schema.format === 'binary') return BYTES
  if (type === 'string') return FORMATS[schema.format] ?? (/country|sku|code/i.test(name) ? 'SE' : 'a&b é')
  const writable = Object.entries(schema.properties ?? {}).filter(([, field]) => !catalog.resolve(field).readOnly)
  return Object.fromEntries(writable.map(([key, field]) => [key, sample(catalog, field, key)]))
}

function callOf(catalog, { method, path: template, parameters, body }) {
  const valuesIn = (place) =>
    Object.fromEntries(
      parameters.filter((own) => own.in === place).map(({ name, schema }) => [name, sample(catalog, schema, name)]),
    )
  const options = { params: valuesIn('path'), query: valuesIn('query'), headers: valuesIn('header') }
  const call = { method, path: template, ...options, body: body && sample(catalog, body.content[0].schema) }
  return `shop.request(${JSON.stringify(call).replaceAll(`"${BYTES}"`, 'new Uint8Array([137, 80, 78, 71])')})`
}

test('Prism accepts a request for every operation of the demo spec', async () => {
  scratch()
  const port = await freePort()
  const prism = spawn(
    process.execPath,
    [PRISM, 'mock', SPEC, '--host', '127.0.0.1', '--port', String(port), '--multiprocess=false'],
    { stdio: 'ignore' },
  )
  onTestFinished(() => prism.kill('SIGKILL'))
  const baseUrl = `http://127.0.0.1:${port}`
  await vi.waitFor(() => fetch(baseUrl), { timeout: 50_000, interval: 200 })

  const config = {
    apis: { shop: { spec: SPEC, baseUrl, auth: { type: 'apiKey', value: 'a-made-up-key' } } },
    writes: 'allow',
  }
  const { catalog } = await loadSpec(...Object.entries(parseConfig(config).apis)[0])
  const gateway = await createGateway(config, { log: () => {} })
  onTestFinished(() => gateway.close())
  const outcomeOf = async (call) => {
    const code = `${call}.then(() => 'accepted', (error) => error.headers?.['sl-violations'] ?? error.message)`
    return (await gateway.execute({ code })).result
  }

  expect(catalog.size).toBeGreaterThan(24)
  for (const { index, method, path: template } of catalog.routes) {
    expect.soft(await outcomeOf(callOf(catalog, catalog.operation(index))), `${method} ${template}`).toBe('accepted')
  }
  // Prism does check: without the gateway's checks, a wrong request is turned away.
  expect(await outcomeOf("shop.post('/orders', { body: {}, validate: false })")).toMatch(/required/)
})
