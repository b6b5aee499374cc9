import { expect, test } from 'vitest'
import { openCatalog } from '../../dist/src/catalog/compiled.js'
import { compileSpec } from '../../dist/src/sources/openapi/spec/compile.js'
import { scratch } from '../support/scene.ts'
import { operationsOf, opsOf } from './support.ts'

const SPEC = `openapi: 3.1.0
paths:
  /pets:
    get: &list
      summary: List
      tags: [pets]
      parameters: [{ name: a, in: header }, { name: b, in: header }, { name: c, in: query }]
    delete: { x-internal: true }
  /toys: { get: *list }
  "/owner's": { get: {} }
`

async function overlaid(...actions) {
  const files = scratch()
  const source = {
    spec: files.write('spec.yaml', SPEC),
    overlay: [files.write('overlay.yaml', { overlay: '1.1.0', actions })],
  }
  return openCatalog((await compileSpec(source)).catalog)
}

test('updates merge objects, add to lists and replace text, in the target alone', async () => {
  const catalog = await overlaid(
    { target: "$.paths['/pets'].get", update: { description: 'All pets', tags: ['animals'] } },
    { target: "$.paths['/pets'].get.summary", update: 'List pets' },
    { target: "$.paths['/pets'].get.parameters", update: { name: 'd', in: 'query' } },
  )
  const [pets, , toys] = operationsOf(catalog)
  expect(pets).toMatchObject({ summary: 'List pets', description: 'All pets', tags: ['pets', 'animals'] })
  expect(pets.parameters.map(({ name }) => name)).toEqual(['a', 'b', 'c', 'd'])
  expect(toys).toMatchObject({ summary: 'List', tags: ['pets'] })
})

test('removes every match, and copies', async () => {
  const catalog = await overlaid(
    { target: "$.paths.*[?@['x-internal'] == true]", remove: true },
    { target: "$..parameters[?@.in == 'header']", remove: true },
    { target: `$.paths["/owner's"].get`, remove: true },
    { target: '$.paths', update: { '/games': {} } },
    { target: "$.paths['/games']", copy: "$.paths['/toys']" },
  )
  expect(opsOf(catalog)).toEqual(['GET /pets', 'GET /toys', 'GET /games'])
  expect(catalog.operation(2).parameters).toMatchObject([{ name: 'c' }])
})

test('a target that matches nothing is a warning, and one that is no JSONPath an error', async () => {
  const { info } = await overlaid({ target: "$.paths['/cats']", remove: true })
  expect(info.warnings).toEqual([expect.stringMatching(/match nothing: \$\.paths\['\/cats'\] .*action 1/)])
  await expect(overlaid({ target: '$.paths./pets', remove: true })).rejects.toThrow(/action 1.*not JSONPath.*brackets/)
})

test('no key of an update reaches a prototype', async () => {
  await overlaid({
    target: '$',
    update: JSON.parse('{"__proto__":{"leaked":1},"constructor":{"prototype":{"leaked":1}}}'),
  })
  expect({}.leaked).toBeUndefined()
})
