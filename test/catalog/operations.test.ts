import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openCatalog } from '../../dist/src/catalog/compiled.js'
import { translate } from '../../dist/src/sources/openapi/spec/translate.js'
import { collectWarnings } from '../../dist/src/sources/openapi/spec/warnings.js'
import { specWith } from '../support/scene.ts'
import { catalogOf, operationsOf, opsOf, ref, returning } from './support.ts'

const SWAGGER = {
  swagger: '2.0',
  host: 'api.example.com',
  basePath: '/v1/',
  schemes: ['http', 'https'],
  produces: ['application/xml'],
  securityDefinitions: {
    key: { type: 'apiKey', in: 'query', name: 'k' },
    app: { type: 'oauth2', flow: 'application', tokenUrl: '/token', scopes: { read: '' } },
  },
  security: [{ app: [] }],
  definitions: { pet: { properties: { name: { type: 'string', 'x-nullable': true } } } },
  paths: {
    '/pets': {
      get: {
        parameters: ['csv', 'multi', 'pipes'].map((name) => ({
          name,
          in: 'query',
          type: 'array',
          collectionFormat: name,
        })),
        responses: { 200: { schema: { $ref: '#/definitions/pet' }, headers: { Link: {} } } },
      },
      put: { parameters: [{ name: 'pet', in: 'body', required: true, schema: { $ref: '#/definitions/pet' } }] },
      post: { parameters: [{ name: 'photo', in: 'formData', type: 'file', required: true }] },
    },
  },
}

test('Swagger 2 comes out in the same terms as OpenAPI 3', async () => {
  const catalog = await catalogOf(SWAGGER)
  expect(catalog.info.servers).toEqual(['https://api.example.com/v1', 'http://api.example.com/v1'])
  expect(catalog.info.securitySchemes).toEqual([
    {
      key: 'app',
      type: 'oauth2',
      flow: 'clientCredentials',
      tokenUrl: 'https://api.example.com/token',
      scopes: ['read'],
    },
    { key: 'key', type: 'apiKey', in: 'query', name: 'k' },
  ])
  const [get, put, post] = operationsOf(catalog)
  expect(get.parameters.map(({ style, explode }) => `${style} ${explode}`)).toEqual([
    'form false',
    'form true',
    'pipeDelimited false',
  ])
  expect(get.response).toEqual({ content: [{ type: 'application/xml', schema: { $ref: 'Pet' } }], headers: ['Link'] })
  expect(put.body).toEqual({ required: true, content: [{ type: 'application/json', schema: { $ref: 'Pet' } }] })
  expect(post.body.content).toMatchObject([
    { type: 'multipart/form-data', schema: { required: ['photo'], properties: { photo: { format: 'binary' } } } },
  ])
  expect(catalog.schema('Pet').properties.name).toEqual({ type: ['string'], nullable: true })
})

const MODERN = {
  openapi: '3.2.0',
  servers: [{ url: 'https://{region}.example.com/{v}/', variables: { region: { enum: ['eu'] }, v: { default: 2 } } }],
  components: {
    parameters: { Limit: { name: 'limit', in: 'query', schema: { type: 'integer', exclusiveMaximum: 101 } } },
    schemas: {
      Event: { allOf: [ref('Event'), { oneOf: [{ const: 1 }, { prefixItems: [{ type: ['string', 'null'] }] }] }] },
    },
  },
  paths: {
    '/events/{id}': {
      servers: [{ url: 'https://events.example.com' }],
      parameters: [{ $ref: '#/components/parameters/Limit' }, { name: 'q', in: 'query' }, { name: 'ID', in: 'path' }],
      query: {
        parameters: [{ name: 'q', in: 'query', required: true, content: { 'application/json': { schema: {} } } }],
        responses: { 204: {}, '2XX': { content: { 'application/jsonl': { itemSchema: ref('Event') } } } },
      },
      additionalOperations: {
        COPY: { requestBody: { content: { 'text/plain': { encoding: { a: { explode: true } } } } } },
      },
    },
  },
}

test('OpenAPI 3.2, with what operations inherit from their path', async () => {
  const catalog = await catalogOf(MODERN)
  expect(catalog.info).toMatchObject({ servers: ['https://eu.example.com/2'], warnings: [] })
  expect(catalog.routes).toEqual([
    { index: 0, method: 'QUERY', path: '/events/{id}', write: false },
    { index: 1, method: 'COPY', path: '/events/{id}', write: true },
  ])
  expect(catalog.operation(0)).toMatchObject({
    server: 'https://events.example.com',
    parameters: [
      { name: 'id', in: 'path', required: true },
      { name: 'limit', schema: { maximum: 100 } },
      { name: 'q', required: true, contentType: 'application/json' },
    ],
    response: { content: [{ schema: { type: ['array'], items: { $ref: 'Event' } } }] },
  })
})

test('broken parts cost one warning for each kind, and no other operation', async () => {
  const lost = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`GET /lost${n}`, returning(ref(`Gone${n}`))]))
  const catalog = await catalogOf(
    specWith({ 'GET /a/{id}': { parameters: [{ in: 'query' }] }, 'PUT /a/{id}': 7, ...lost }),
  )
  expect(opsOf(catalog)).toEqual(['GET /a/{id}', ...Object.keys(lost)])
  expect(catalog.operation(0).parameters).toMatchObject([{ name: 'id', in: 'path' }])
  expect(catalog.info.warnings).toEqual([
    expect.stringMatching(/without a name.*GET \/a\/\{id\}/),
    expect.stringMatching(/Placeholders.*\{id\}/),
    expect.stringMatching(/left out: PUT \/a\/\{id\}/),
    expect.stringMatching(/lead nowhere.*Gone0.*and 15 more/),
  ])
})

test('no value in any place of a spec stops it from loading', () => {
  const places = (value, keys) =>
    typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[...keys, key], ...places(value[key], [...keys, key])])
      : []
  const odd = [
    { toString: 1 },
    [{ toString: 1 }],
    [null],
    { $ref: '#' },
    { $ref: '#/paths' },
    { $ref: '#/%' },
    '__proto__',
  ]
  for (const spec of [SWAGGER, MODERN]) {
    const damage = fc.property(
      fc.constantFrom(...places(spec, [])),
      fc.oneof(fc.jsonValue(), fc.constantFrom(...odd)),
      (keys, value) => {
        const root = structuredClone(spec)
        keys.slice(0, -1).reduce((parent, key) => parent[key], root)[keys.at(-1)] = value
        const catalog = openCatalog(translate({ root, linked: new Map() }, undefined, collectWarnings()))
        expect(operationsOf(catalog)).toHaveLength(catalog.size)
        for (const name of catalog.schemaNames) expect(catalog.resolve({ $ref: name })).not.toHaveProperty('allOf')
      },
    )
    fc.assert(damage, { seed: 7, numRuns: 400 })
  }
})

test.each([
  ['/files/{+name}', {}, true],
  ['/files/{name+}', {}, true],
  ['/v1/{name=shelves/*}', {}, true],
  ['/files/{name}', { 'x-multi-segment': true }, true],
  ['/files/{name}', { 'x-ms-skip-url-encoding': true }, true],
  ['/files/{name}', { allowReserved: true }, true],
  ['/{name}', { schema: { pattern: '^shelves/[^/]+$' } }, true],
  ['/v1/{name}:read', { description: 'Format: `shelves/{shelf}`' }, true],
  ['/files/{path}', { name: 'path', description: 'Path of the file' }, true],
  ['/files/{path}', { name: 'path', description: 'URL-encoded path of the file' }, undefined],
  ['/files/{name}', { 'x-multi-segment': false, description: 'Such as docs/a.md' }, undefined],
  ['/files/{name:[a-z]+}', {}, undefined],
])('%s with %j spans segments: %s', async (path, declared, spans) => {
  const parameter = { name: 'name', in: 'path', ...declared }
  const catalog = await catalogOf(specWith({ [`GET ${path}`]: { parameters: [parameter] } }))
  expect(catalog.operation(0).parameters.map(({ name, multiSegment }) => [name, multiSegment])).toEqual([
    [parameter.name, spans],
  ])
})

test('a GET is a write only where the spec shows that it changes state', async () => {
  const writes = {
    'GET /session.revoke': { description: 'Revokes a session.' },
    'GET /logout': {},
    'GET /jobs/{id}:cancel': {},
    'GET /machines/{id}/exec': {},
    'GET /machines/{id}/proxy/{path}': { description: 'connect GET requests to the proxy of a machine' },
    'GET /#Action=CreateQueue': {},
    'GET /sms': { operationId: 'sendSms', summary: 'Use this endpoint to send a text' },
    'GET /orders/{id}/refund': { summary: '<p>Refunds an order' },
  }
  const reads = {
    'GET /revoked': { summary: 'List revoked sessions' },
    'GET /deleted-items': {},
    'GET /users/{id}/delete-status': {},
    'GET /users/{id}/delete': { summary: 'Gets the progress of a deletion' },
    'GET /orders/{id}/refund/{refund}': { summary: 'Refund', operationId: 'readRefund' },
    'GET /posts/{id}/archive': { summary: 'Creates a ZIP file of a post' },
    'GET /settings/proxy': { summary: 'Proxy settings' },
    'GET /keys': { summary: 'Create a key' },
    'GET /#Action=DescribeQueues': {},
    'GET /trips/{id}/stop': {},
  }
  const { routes } = await catalogOf(specWith({ ...writes, ...reads }))
  expect(routes.filter(({ write }) => write).map(({ path }) => `GET ${path}`)).toEqual(Object.keys(writes))
})
