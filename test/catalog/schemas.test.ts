import { expect, test } from 'vitest'
import { standaloneSchema } from '../../dist/src/catalog/json-schema.js'
import { scratch, specWith } from '../support/scene.ts'
import { catalogOf, ref, returning } from './support.ts'

const withSchemas = (schemas, operations = {}) => catalogOf(specWith(operations, { components: { schemas } }))
const responseOf = (catalog) => catalog.operation(0).response.content[0].schema
const text = { type: ['string'] }

test('names become short, distinct identifiers', async () => {
  const written = [
    'com.shop.billing.order',
    'com.shop.order',
    'line-item',
    'LineItem',
    '3d',
    'Record',
    '顧客',
    '__proto__',
  ]
  const catalog = await withSchemas(Object.fromEntries(written.map((title) => [title, { title }])))
  expect(Object.fromEntries(catalog.schemaNames.map((name) => [name, catalog.schema(name).title]))).toEqual({
    Order: 'com.shop.order',
    BillingOrder: 'com.shop.billing.order',
    LineItem: 'LineItem',
    LineItem2: 'line-item',
    Type3d: '3d',
    Record2: 'Record',
    顧客: '顧客',
    Proto: '__proto__',
  })
})

test('every way to say "or null" is one', async () => {
  const forms = [
    { anyOf: [ref('Pet'), { type: 'null' }] },
    { oneOf: [ref('Pet'), { type: 'object', nullable: true }] },
    { allOf: [ref('Pet')], nullable: true },
  ]
  const catalog = await withSchemas({ Pet: { type: 'object' }, Forms: { properties: { ...forms } } })
  expect(Object.values(catalog.schema('Forms').properties)).toEqual(forms.map(() => ({ $ref: 'Pet', nullable: true })))
})

test('resolving merges what a schema inherits, through cycles and diamonds', async () => {
  const schemas = {
    Level40: {
      allOf: [ref('Level0')],
      required: ['id'],
      properties: JSON.parse('{"id":{"type":"string"},"__proto__":{}}'),
    },
    Pet: {
      allOf: [ref('Level0'), { required: ['name'], properties: { id: { readOnly: true }, name: { type: 'string' } } }],
    },
  }
  for (let n = 0; n < 40; n++) schemas[`Level${n}`] = { allOf: [ref(`Level${n + 1}`), ref(`Level${n + 1}`)] }
  const pet = (await withSchemas(schemas)).resolve({ $ref: 'Pet', description: 'Mine' })
  expect(pet).toMatchObject({ description: 'Mine', required: ['id', 'name'] })
  expect(Object.entries(pet.properties)).toEqual([
    ['id', { ...text, readOnly: true }],
    ['__proto__', {}],
    ['name', text],
  ])
})

test('a child is not offered its siblings by the parent that lists them', async () => {
  const child = { allOf: [ref('Pet'), { properties: { name: { type: 'string' } } }] }
  const catalog = await withSchemas({ Pet: { oneOf: [ref('Cat'), ref('Dog')] }, Cat: child, Dog: child })
  expect(catalog.resolve({ $ref: 'Cat' })).toEqual({ type: ['object'], properties: { name: text } })
  expect(catalog.resolve({ $ref: 'Pet' }).anyOf).toHaveLength(2)
})

test('pointers into schemas, anchors and ids are followed', async () => {
  const properties = {
    deep: { $ref: '#/components/schemas/Box/properties/a~1b%20c' },
    anchored: { $ref: '#label' },
    local: { $ref: '#/$defs/Local' },
    identified: { $ref: 'urn:shop:box' },
  }
  const Box = {
    $id: 'urn:shop:box',
    properties: { 'a/b c': { $anchor: 'label', type: 'string' } },
    $defs: { Local: { type: 'string' } },
  }
  const catalog = await withSchemas({ Box }, { 'GET /a': returning({ properties }) })
  expect(responseOf(catalog).properties).toEqual({
    deep: text,
    anchored: text,
    local: text,
    identified: { $ref: 'Box' },
  })
  expect(catalog.info.warnings).toEqual([])
})

test('files refer to each other and back, and one that is missing costs a warning', async () => {
  const files = scratch()
  files.write('my parts/list.yaml', { description: { $ref: 'list.md' }, ...returning({ $ref: './pet %231.yaml' }) })
  files.write('my parts/list.md', '# Pets: all of them')
  files.write('my parts/pet #1.yaml', {
    properties: {
      parent: { $ref: '#' },
      owner: { $ref: '../spec.yaml#/components/schemas/Owner' },
      toy: { $ref: 'toy.yaml' },
    },
    example: { $ref: 'unread.yaml' },
  })
  const schemas = { Owner: { type: 'object' }, Animal: { $ref: 'my parts/pet %231.yaml' } }
  const catalog = await catalogOf(
    specWith({ 'GET /pets': { $ref: 'my parts/list.yaml' } }, { components: { schemas } }),
    files,
  )
  expect(catalog.operation(0).description).toBe('# Pets: all of them')
  expect(responseOf(catalog)).toEqual({ $ref: 'Animal' })
  expect(catalog.schema('Animal').properties).toEqual({ parent: { $ref: 'Animal' }, owner: { $ref: 'Owner' }, toy: {} })
  expect(catalog.info.warnings).toEqual([expect.stringMatching(/toy\.yaml does not exist$/)])
})

test('a schema outside a spec has its references written out', () => {
  const schema = { properties: { tag: { $ref: '#/$defs/tag' }, next: { $ref: '#' } }, $defs: { tag: { const: 'a' } } }
  expect(standaloneSchema(schema)).toEqual({ type: ['object'], properties: { tag: { enum: ['a'] }, next: {} } })
})
