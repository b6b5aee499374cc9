import fs from 'node:fs'
import { expect, test } from 'vitest'
import { catalogFromFile } from '../../dist/src/sources/openapi/spec/compile.js'
import { scratch, specWith } from '../support/scene.ts'
import { catalogOf, operationsOf } from './support.ts'

const YAML = `openapi: 3.0
info: { title: Bäckerei, version: 2025-03-01 }
x-shared: &shared
  parameters: [{ name: size, in: query, required: yes, schema: { type: string, enum: [NO, 12, 2025-03-01] } }]
paths:
  /loaves:
    get: { <<: *shared, summary: “Süße” Brötchen für 2 € }
`
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer)

test.each(
  Object.entries({
    'UTF-8': Buffer.from(YAML),
    'UTF-8 with a mark and CRLF': Buffer.from(`\ufeff${YAML.replaceAll('\n', '\r\n')}`),
    'UTF-16 with a mark': Buffer.from(`\ufeff${YAML}`, 'utf16le'),
    'big-endian UTF-16 without one': Buffer.from(YAML, 'utf16le').swap16(),
    'UTF-8 with one byte from a code page': Buffer.from(
      Buffer.from(YAML).toString('latin1').replace('Ã¤', 'ä'),
      'latin1',
    ),
    'a Markdown code block': Buffer.from(`\`\`\`yaml\n${YAML}\`\`\`\n`),
    'UTF-32': utf32(`\ufeff${YAML}`),
    'Windows-1252': Buffer.from(YAML.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80'), 'latin1'),
  }),
)('a spec saved as %s reads the same', async (_, bytes) => {
  const catalog = await catalogOf(bytes)
  expect(catalog.info).toMatchObject({ title: 'Bäckerei', version: '2025-03-01', warnings: [] })
  expect(catalog.operation(0)).toMatchObject({
    summary: '“Süße” Brötchen für 2 €',
    parameters: [{ required: true, schema: { enum: ['NO', '12', '2025-03-01'] } }],
  })
})

test('a spec in the code page of another script loads with a warning', async () => {
  const catalog = await catalogOf(
    Buffer.from('openapi: 3.0.0\ninfo: { title: \xb6\xa9\xb5\xa5\xb1\xed }\npaths: { /a: { get: {} } }', 'latin1'),
  )
  expect(catalog.info.warnings).toEqual([expect.stringMatching(/Save it as UTF-8/)])
})

test('JSON with comment lines and trailing commas loads', async () => {
  const catalog = await catalogOf('// Ours\n{\n"openapi": "3.0.0", "paths": { "/a": { "get": {}, }, },\n}')
  expect(operationsOf(catalog)).toMatchObject([{ path: '/a' }])
})

const doubling = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n')

test.each([
  ['<!doctype html><title>Swagger UI</title>', /an HTML page/],
  ['<?xml version="1.0"?><wsdl:definitions/>', /WSDL/],
  [{ info: { name: 'Shop' }, item: [] }, /Postman collection/],
  [{ asyncapi: '3.0.0' }, /AsyncAPI/],
  [{ overlay: '1.0.0', actions: [] }, /an overlay/],
  [{ message: 'Not Found' }, /no "openapi".*\["message"\]/],
  ['Not Found', /plain text/],
  [' \n', /is empty/],
  ['{\n"openapi": "3.0.0",\n"paths": { "/a', /cut off at the end of line 3/],
  ['{\n"openapi": "3.0.0"\n"paths": {}\n}', /not valid JSON.*line 3/],
  ['openapi: 3.0.0\npaths:\n  /a: [\nb: 1', /not valid YAML.*line \d/],
  ['openapi:\xa03.0.0\npaths: {}', /Line 1 has a no-break space/],
  ['openapi: 3.0.0\n---\nopenapi: 3.1.0', /2 YAML documents/],
  [`{"openapi":"3.0.0","a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`, /more than 256 levels/],
  [`openapi: 3.0.0\na: ${'['.repeat(1e5)}${']'.repeat(1e5)}`, /more than 256 levels/],
  ['openapi: 3.0.0\na: &a { b: *a }', /alias contain itself/],
  [`openapi: 3.0.0\na0: &a0 [x]\n${doubling}`, /aliases .* expand to more than 64 MB/],
])('what cannot be used is refused for what it is (%#)', async (content, cause) => {
  await expect(catalogOf(content)).rejects.toThrow(cause)
})

test('a folder, a missing file and a file past the size limit are refused', async () => {
  const files = scratch()
  const huge = files.write('huge.json', specWith({}))
  fs.truncateSync(huge, 300 * 2 ** 20)
  await expect(catalogFromFile(huge)).rejects.toThrow(/is 300 MB, and the limit is 256 MB/)
  await expect(catalogFromFile(files.dir)).rejects.toThrow(/is a folder/)
  await expect(catalogFromFile(`${huge}.yaml`)).rejects.toThrow(/does not exist/)
})
