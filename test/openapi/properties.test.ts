import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isPrivateAddress } from '../../src/net/addresses.ts'
import { createMask } from '../../src/net/auth/masking.ts'
import { checkRedirect } from '../../src/net/redirects.ts'
import { quoteBigIntegers } from '../../src/net/response/big-integers.ts'
import { plainJson } from '../../src/sources/arguments/json.ts'
import { getItem, scanJson } from '../../src/sources/openapi/paging/page/scan-json.ts'
import { createRouteIndex } from '../../src/sources/openapi/request/routes.ts'
import { pathText, queryPairs } from '../../src/sources/openapi/request/styles.ts'

const holds = (property) => fc.assert(property, { seed: 20261220, numRuns: 200 })
const anyText = fc.string({
  unit: fc.oneof(fc.constantFrom(...'&=/?#%+,; "\\[]{}.'), fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 })),
})
const someTexts = fc.array(anyText, { minLength: 1 })

test('a server reads back from a query exactly the values that were given', () => {
  holds(
    fc.property(anyText, someTexts, (name, values) => {
      const read = (style, explode, value) => [
        ...new URLSearchParams(`&${queryPairs({ name, style, explode }, value).join('&')}`),
      ]
      expect(read('form', true, values)).toEqual(values.map((value) => [name, value]))
      const [joined] = queryPairs({ name, style: 'form', explode: false }, values)
      expect(joined.split('=')[1].split(',').map(decodeURIComponent)).toEqual(values)
      const deep = read('deepObject', true, { k: values })
      expect(deep).toEqual(values.map((value, at) => [`${name.replace(/\[\]$/, '')}[k][${at}]`, value]))
    }),
  )
})

test('a path value stays within its segment, in every style', () => {
  holds(
    fc.property(fc.constantFrom('simple', 'label', 'matrix'), fc.boolean(), someTexts, (style, explode, values) => {
      const written = pathText({ name: 'n', style, explode }, values)
      expect(written).toMatch(/^[^/?#\\\s]*$/)
      if (style === 'simple') expect(written.split(',').map(decodeURIComponent)).toEqual(values)
    }),
  )
})

test('of the templates that fit a path, the most literal is found', () => {
  const segments = (...choices) => fc.array(fc.constantFrom(...choices), { minLength: 1, maxLength: 4 })
  holds(
    fc.property(fc.array(segments('a', 'b', '{}'), { maxLength: 30 }), segments('a', 'b', 'c'), (templates, path) => {
      const routes = templates.map((template, index) => ({
        index,
        method: 'GET',
        path: `/${template.map((part, at) => (part === '{}' ? `{p${at}}` : part)).join('/')}`,
        parameters: [],
      }))
      const match = createRouteIndex({ routes, operation: (index) => routes[index] }).find({
        method: 'GET',
        segments: path,
      })
      const fitting = templates.filter(
        (own) => own.length === path.length && own.every((part, at) => part === '{}' || part === path[at]),
      )
      if (fitting.length === 0) return void expect(match).toBeUndefined()
      const found = templates[match.operation.index]
      const literals = (template) => template.filter((part) => part !== '{}').length
      expect(fitting).toContain(found)
      expect(literals(found)).toBe(Math.max(...fitting.map(literals)))
      expect(match.values).toEqual(found.flatMap((part, at) => (part === '{}' ? [[`p${at}`, path[at]]] : [])))
    }),
  )
})

const nearTheEdge = fc.oneof(fc.bigInt(-(2n ** 70n), 2n ** 70n), fc.bigInt(2n ** 53n - 3n, 2n ** 53n + 3n))
const { value: withBigIntegers } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: 'small' },
    nearTheEdge,
    fc.double({ noNaN: true, min: -1e15, max: 1e15 }).map((number) => number + 0),
    fc.tuple(anyText, nearTheEdge).map(([text, digits]) => `${text}:${digits},`),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(anyText, tie('value'), { maxKeys: 4 }),
  ),
}))

test('integers of any size survive JSON, and nothing else changes', () => {
  const asScriptsSeeIt = (_key, value) =>
    typeof value !== 'bigint' ? value : Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
  holds(
    fc.property(withBigIntegers, (value) => {
      const received = JSON.parse(quoteBigIntegers(Buffer.from(plainJson(value))).toString())
      expect(JSON.stringify(received)).toBe(JSON.stringify(value, asScriptsSeeIt))
    }),
  )
})

test('the outline of a page agrees with the parsed page', () => {
  holds(
    fc.property(fc.array(fc.jsonValue({ maxDepth: 2 })), anyText, fc.constantFrom(0, 2), (items, next, indent) => {
      const { lists, fields } = scanJson(Buffer.from(JSON.stringify({ data: { items }, next }, null, indent)))
      expect(fields).toEqual([{ path: ['next'], value: next }])
      expect(lists).toMatchObject([{ path: ['data', 'items'], length: items.length }])
      const scanned = items.map((_, index) => JSON.parse(getItem(lists[0], index)))
      expect(JSON.stringify(scanned)).toBe(JSON.stringify(items))
    }),
  )
})

test('a secret is masked in every usual encoding, and other bytes are left alone', () => {
  const encodings = [
    (text) => text,
    encodeURIComponent,
    (text) => encodeURIComponent(encodeURIComponent(text)),
    (text) => new URLSearchParams({ '': text }).toString(),
    (text) => JSON.stringify(JSON.stringify(text)),
    (text) => JSON.stringify(text).replaceAll('/', '\\/'),
    (text) => text.replace(/[^a-z\d]/gi, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`),
    (text) => text.replace(/[&"]/g, (mark) => (mark === '&' ? '&amp;' : '&#34;')),
    ...['base64', 'base64url', 'hex'].map((name) => (text) => Buffer.from(text).toString(name)),
  ]
  const secrets = fc.string({ unit: fc.constantFrom(...'abXY09+/=&" -_é~'), minLength: 8, maxLength: 40 })
  holds(
    fc.property(secrets, fc.constantFrom('', 'k', 'k:', 'key'), (secret, before) => {
      const mask = createMask([secret])
      for (const encode of encodings)
        expect(mask.bytes(Buffer.from(encode(`${before}${secret}!`))).toString()).toContain('[masked]')
      const innocent = Buffer.from([0xff, ...Buffer.from(secret.slice(1))])
      expect(mask.bytes(innocent)).toBe(innocent)
    }),
  )
})

test('addresses are told apart without connecting to any', async () => {
  const inside = [
    '127.0.0.1',
    '10.1.2.3',
    '172.31.0.1',
    '192.168.0.1',
    '169.254.1.1',
    '100.64.0.1',
    '0.0.0.0',
    '::1',
    '::',
    'fd00::1',
    'fe80::1',
    '::ffff:10.0.0.1',
    '64:ff9b::a00:1',
  ]
  const outside = ['203.0.113.7', '172.32.0.1', '2001:db8::1', '::ffff:203.0.113.7']
  expect([inside.filter(isPrivateAddress), outside.filter(isPrivateAddress)]).toEqual([inside, []])

  const [near, far] = [new URL('http://127.0.0.1:1'), new URL('http://203.0.113.7')]
  await expect(checkRedirect(far, near, false)).rejects.toMatchObject({ code: 'denied' })
  await expect(checkRedirect(new URL('http://127.0.0.1:2'), near, true)).rejects.toMatchObject({ code: 'denied' })
  expect([await checkRedirect(near, far, false), await checkRedirect(near, new URL('http://[::1]:2'), false)]).toEqual([
    true,
    false,
  ])
})
