import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import fc from 'fast-check'
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { expect, test } from 'vitest'
import { locales } from 'zod'
import { estimateTokens } from '../../src/common/tokens.ts'
import { ROOT } from '../support/scene.ts'

const ratio = (text) => estimateTokens(text) / countTokens(text, { disallowedSpecial: new Set() })
const digest = (at) => createHash('sha512').update(String(at)).digest()
const listOf = (make) => JSON.stringify(Array.from({ length: 60 }, (_, at) => make(at)))
const drawn = (from, to) => (at) =>
  String.fromCodePoint(
    ...new Uint16Array(Uint8Array.from(digest(at)).buffer, 0, 12)
      .toString()
      .split(',')
      .map((n) => from + (n % (to - from + 1))),
  )

test.each(
  Object.entries({
    hex: (at) => digest(at).toString('hex'),
    base64: (at) => digest(at).toString('base64'),
    'prefixed ids': (at) => `cus_${digest(at).toString('base64url').slice(0, 14)}`,
    integers: (at) => digest(at).readUInt32LE(),
    fractions: (at) => Math.sin(at) * 100,
    dates: (at) => new Date(digest(at).readUInt32LE() * 400).toISOString(),
    URLs: (at) => `https://example.com/v2/files/${digest(at).toString('hex', 0, 6)}?q=${encodeURIComponent('ü 語')}`,
    'small letters': drawn(0x61, 0x7a),
    capitals: drawn(0x41, 0x5a),
    'any ASCII': drawn(0, 0x7f),
    'any Han': drawn(0x4e00, 0x9fff),
    'any Hangul': drawn(0xac00, 0xd7a3),
    emoji: drawn(0x1f300, 0x1f6ff),
    'rare scripts': drawn(0x1200, 0x167f),
    'rare Han': drawn(0x20000, 0x21000),
    'short words': () => 'a to i do',
    'one letter again and again': () => 'я'.repeat(20),
    nesting: (at) => [[], {}, [[at]], { a: { b: null } }][at % 4],
  }),
)('is not low on JSON of %s, nor wildly high', (_, make) => {
  expect(ratio(listOf(make))).toBeGreaterThanOrEqual(1)
  expect(ratio(listOf(make))).toBeLessThan(2)
})

test('is low by little, and in few languages', () => {
  const issues = [
    { code: 'invalid_type', expected: 'number', input: [] },
    { code: 'too_big', origin: 'string', maximum: 5 },
    { code: 'too_small', origin: 'array', minimum: 2 },
    { code: 'unrecognized_keys', keys: ['a'] },
    { code: 'not_multiple_of', divisor: 3 },
    { code: 'invalid_union' },
  ]
  const ratios = Object.values(locales).map((locale) => ratio(JSON.stringify(issues.map(locale().localeError))))
  expect(ratios.length).toBeGreaterThan(40)
  expect(Math.min(...ratios)).toBeGreaterThan(0.85)
  expect(ratios.filter((one) => one < 1).length / ratios.length).toBeLessThan(0.1)
})

test('is at most 30% high on prose and ordinary JSON', () => {
  const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8')
  const orders = listOf((at) => ({
    id: 1000 + at,
    status: 'shipped',
    total: at * 3.25,
    customer: { name: 'Test Customer' },
  }))
  for (const text of [read('docs/reference/search.md'), JSON.stringify(JSON.parse(read('package.json'))), orders]) {
    expect(ratio(text)).toBeGreaterThanOrEqual(1)
    expect(ratio(text)).toBeLessThan(1.3)
  }
})

test('is not low on generated JSON', () => {
  const values = fc.array(fc.jsonValue({ maxDepth: 3 }), { minLength: 30, maxLength: 40 })
  fc.assert(
    fc.property(values, (value) => ratio(JSON.stringify(value)) >= 1),
    { seed: 4, numRuns: 60 },
  )
  expect(estimateTokens('')).toBe(0)
})
