import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { specWith } from '../support/scene.ts'
import { catalogOf, ref } from './support.ts'

const NUMERALS = `openapi: 3.0.3
info: { title: Shop, version: 1.10 }
servers: [{ url: 'https://example.com/{v}', variables: { v: { default: 2.0 } } }]
x-shared: &shared { enum: &values [1.0, 007, 2, 1e3], default: 1.0 }
paths:
  /things:
    get:
      parameters:
        - { name: version, in: query, required: true, schema: { type: string, <<: *shared } }
components:
  schemas:
    Text: { type: [string, 'null'], enum: *values }
    Number: { type: number, enum: *values, default: 1.0 }
    List: { type: array, items: { $ref: '#/components/schemas/Text' }, default: [007] }
`

test('unquoted numerals keep their spelling where they are text, and only there', async () => {
  const catalog = await catalogOf(NUMERALS)
  expect(catalog.operation(0).parameters[0].schema).toMatchObject({ enum: ['1.0', '007', '2', '1e3'], default: '1.0' })
  expect(catalog.schema('Text').enum).toEqual(['1.0', '007', '2', '1e3'])
  expect(catalog.schema('List').default).toEqual(['007'])
  expect(catalog.schema('Number')).toMatchObject({ enum: [1, 7, 2, 1000], default: 1 })
  expect(catalog.info).toMatchObject({ version: '1.10', servers: ['https://example.com/2.0'] })
})

test('a required parameter is sent with its default as the spec writes it', async () => {
  const scene = await shop({ spec: NUMERALS })
  await scene.result(`shop.get('/things')`)
  expect(scene.lines()).toEqual(['GET /things?version=1.0'])
})

const holding = (contentMediaType, rest) => ({ type: 'string', contentMediaType, ...rest })

async function readField(bodyType, name, field) {
  const operation = { requestBody: { content: { [bodyType]: { schema: ref('Form') } } } }
  const schemas = { Form: { properties: { [name]: field } } }
  const catalog = await catalogOf(specWith({ 'POST /things': operation }, { components: { schemas } }))
  return catalog.resolve(catalog.operation(0).body.content[0].schema).properties[name]
}

test.each([
  ['scan', holding('image/png'), 'binary'],
  ['scan', holding('image/png', { contentEncoding: 'base64' }), 'byte'],
  ['rows', holding('text/csv'), 'binary'],
  ['rows', { anyOf: [holding('text/csv'), { type: 'null' }] }, 'binary'],
  ['rows', { type: 'array', items: holding('application/xml') }, 'binary'],
  ['rows', holding('text/csv', { contentEncoding: 'quoted-printable' }), undefined],
  ['sheet', holding('application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'), 'binary'],
  ['metadata', holding('application/json'), undefined],
  ['note', holding('text/plain'), undefined],
  ['file', holding('text/plain'), 'binary'],
])('in multipart, %s: %j has the format %s', async (name, written, format) => {
  const field = await readField('multipart/form-data', name, written)
  expect((field.items ?? field).format).toBe(format)
})

test('in a JSON body, textual content is a string', async () => {
  expect((await readField('application/json', 'file', holding('text/html'))).format).toBeUndefined()
})

test.each([
  ['/users/:id', [], '/users/{id}'],
  ['/users/:who/posts/:postId', ['who'], '/users/{who}/posts/{postId}'],
  ['/files/:file-name.:ext', ['file-name', 'ext'], '/files/{file-name}.{ext}'],
  ['/trips/:from-:to', ['from', 'to'], '/trips/{from}-{to}'],
  ['/jobs/:job:cancel', ['job'], '/jobs/{job}:cancel'],
  ['/v1/{name}:cancel', ['name'], undefined],
  ['/v1/things:id', [], undefined],
  ['/things/:search', [], undefined],
  ['/things/{id}/:id', ['id'], undefined],
  ['/root:/{path}:/content', ['path'], undefined],
])('the path %s, declaring %j, has the template %s', async (path, names, template) => {
  const parameters = names.map((name) => ({ name, in: 'path' }))
  const catalog = await catalogOf(specWith({ [`GET ${path}`]: { parameters } }))
  expect([catalog.routes[0].path, catalog.routes[0].template]).toEqual([path, template])
  expect(catalog.operation(0).parameters.map(({ name }) => name)).toEqual(
    (template ?? path).match(/(?<=\{)[^}]+/g) ?? [],
  )
})
