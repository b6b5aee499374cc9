import { expect, test } from 'vitest'
import { ConfigError } from '../../dist/src/common/errors.js'
import { recipeWarnings } from '../../dist/src/knowledge/recipe-check.js'
import { load } from './load.ts'

const MAIN = 'export default () => 1'
const described = (rest = MAIN) => `export const description = 'Does it'\n${rest}`
const withInput = (input) => described(`export const input = ${input}\n${MAIN}`)

async function faultOf(schema, input) {
  const { recipes, warnings } = await load('recipes', { 'find-it.js': withInput(JSON.stringify(schema)) })
  expect(warnings).toEqual([])
  try {
    return recipes[0].checkInput(input)
  } catch (error) {
    expect(error.code).toBe('invalid_request')
    return { message: error.message.replace(/^.*?: /, ''), hint: error.hint }
  }
}

test('reads the description and input without running anything', async () => {
  const source = `#!/usr/bin/env node
    import type { Order } from './types'
    globalThis.recipeRan = true
    const NOUN = 'order' as const, LIMITS = { most: 10 * 10 }
    export const STATES = ['open', 'closed'] as const
    const text = { type: 'string' } satisfies object
    const about: string = \`Finds an \${NOUN}, \` + 'of at most ' + LIMITS.most
    export const input = {
      properties: { [NOUN]: { ...text, title: undefined }, state: { enum: [...STATES, null] }, n: { minimum: -1 } },
    }
    async function find(): Promise<Order> {
      return 'line 12'
    }
    export { about as description, find as default }`
  const { recipes, warnings } = await load('recipes', {
    'find-order.ts': source,
    'keyhole.d.ts': 'declare const a: 1',
    'tsconfig.json': '{}',
  })
  expect(warnings).toEqual([])
  expect(recipes).toMatchObject([{ name: 'find-order', description: 'Finds an order, of at most 100' }])
  expect(recipes[0].inputSchema).toStrictEqual({
    type: 'object',
    properties: { order: { type: 'string' }, state: { enum: ['open', 'closed', null] }, n: { minimum: -1 } },
  })
  expect(recipes[0].code.split('\n')[11]).toContain('line 12')
  expect(globalThis.recipeRan).toBeUndefined()
})

test('each broken recipe costs a warning with its line, and the others serve', async () => {
  const doubling = (open, close) =>
    Array.from({ length: 40 }, (_, n) => `const c${n + 1} = ${open}c${n}${close}c${n}]`).join(';')
  const { recipes, warnings } = await load('recipes', {
    'await.ts': described(`await 1\n${MAIN}`),
    'circular.js': withInput('{ properties: input }'),
    'computed.ts': withInput('z.object({})'),
    'doubling.js': `const c0 = 1;${doubling('[', ',')}\n${withInput('{ enum: c40 }')}`,
    'fine.js': described(),
    'fine.ts': described(),
    'mute.js': `export const description = describe()\n${MAIN}`,
    'no-main.js': described(''),
    'schema.js': withInput("{ type: 'text' }"),
    'syntax.ts': described('export default () => {\n  const = 1\n}'),
    'typed.ts': described('export default async (a: 1): Promise<1> => {\n  a.map((b) => {\n    b +* 1\n  })\n}'),
    'twice.js': described(`let a\nlet a\n${MAIN}`),
  })
  expect(recipes.map(({ name, description }) => [name, description])).toEqual([
    ['fine', 'Does it'],
    ['mute', 'mute'],
  ])
  expect(warnings).toMatchInlineSnapshot(`
    [
      "fine.ts: left out, because fine.js has the same name",
      "await.ts:2: recipe left out, as it does not compile: \`import.meta\`, and \`await\` outside a function, cannot be used in a recipe",
      "circular.js:2: recipe left out: \`input\` cannot be read, as \`input\` refers to itself. Build it from literals and top-level constants: it is read without running the file",
      "computed.ts:2: recipe left out: \`input\` cannot be read, as it is computed. Build it from literals and top-level constants: it is read without running the file",
      "doubling.js:3: recipe left out: \`input\` cannot be read, as it has more than 100000 parts. Build it from literals and top-level constants: it is read without running the file",
      "mute.js:1: search finds this recipe by its name only: \`description\` cannot be read, as it is computed. Build it from literals and top-level constants: it is read without running the file",
      "no-main.js: recipe left out: expected \`export default async function (input) { … }\`",
      "schema.js:2: recipe left out: \`input\` is not a valid JSON Schema: input/type must be equal to one of the allowed values",
      "syntax.ts:3: recipe left out, as it does not compile: Unexpected token",
      "twice.js:3: recipe left out, as it does not compile: Identifier 'a' has already been declared",
      "typed.ts:4: recipe left out, as it does not compile: Unexpected token",
    ]
  `)
})

test('says what the input should have been, with the nearest name', async () => {
  const schema = {
    type: 'object',
    properties: {
      email: { type: 'string', format: 'email' },
      state: { enum: ['open', 'closed'] },
      lines: { type: 'array', items: { $ref: '#/$defs/line' } },
    },
    required: ['email'],
    additionalProperties: false,
    $defs: { line: { properties: { count: { type: 'integer', minimum: 1 } } } },
  }
  expect(await faultOf(schema, { email: 'a@example.com', lines: [{ count: 2 }] })).toBeUndefined()
  expect(
    await faultOf(schema, { emial: 'a@example.com', state: 'close', lines: [{ count: 0 }] }),
  ).toMatchInlineSnapshot(`
    {
      "hint": "Call recipes['find-it']({ email, state?, lines? }). search({ query: "find-it" }) gives the types.",
      "message": "input.email is required; input has no field "emial" (did you mean "email"?); input.state must be one of "open", "closed", not "close" (did you mean "closed"?); input.lines.0.count must be >= 1, not 0",
    }
  `)
  const open = { ...schema, additionalProperties: true }
  expect((await faultOf(open, { emial: '' })).message).toBe('input.email is required (given as "emial"?)')
  expect((await faultOf(schema, undefined)).message).toBe('input.email is required')
  expect((await faultOf(schema, 'a@example.com')).message).toBe('input must be object, not "a@example.com"')
  expect((await faultOf(schema, { email: 'a' })).message).toBe('input.email must match format "email", not "a"')
})

test('checks keywords of every dialect', async () => {
  const paired = { type: 'object', dependentRequired: { from: ['to'] } }
  expect((await faultOf(paired, { from: 1 })).message).toMatch(/^input must have property to when/)
  const tuple = { $schema: 'http://json-schema.org/draft-07/schema#', type: 'array', items: [{ type: 'string' }] }
  expect((await faultOf(tuple, [1])).message).toBe('input.0 must be string, not 1')
  expect(await faultOf(tuple, ['a', 1])).toBeUndefined()
})

test('a pattern that backtracks without end cannot hold the gateway', async () => {
  const fault = await faultOf({ type: 'string', pattern: '^(a+)+$' }, `${'a'.repeat(60)}!`)
  expect(fault.message).toMatch(/took more than/)
})

test('`tools` must name recipes that can be tools', async () => {
  const recipes = {
    'refund.js': described(),
    'search.js': described(),
    'text.js': withInput("{ type: 'string' }"),
    'broken.js': '(',
  }
  await expect(load('recipes', recipes, ['refnud'])).rejects.toThrow('Did you mean "refund"?')
  await expect(load('recipes', recipes, ['search'])).rejects.toThrow(ConfigError)
  await expect(load('recipes', recipes, ['text'])).rejects.toThrow("type: 'object'")
  expect((await load('recipes', recipes, ['refund', 'broken'])).warnings).toHaveLength(1)
})

test('finds the calls that the text of a recipe shows, and guesses at no others', async () => {
  const source = described(`import { pick } from 'lodash'
    const BASE = '/v1', path = '/shadowed'
    export default async ({ id, verb, query }) => {
      await shop.get('/plain?limit=1')
      await api.delete(\`\${BASE}/things/\${id}/tags?x=\${query}\`)
      await shop.paginate('/joined/' + id)
      await shop.request({ method: 'patch', 'path': '/asked' })
      await shop.request({ method: verb, path: '/any' }), shop.get(id), shop.get(\`/things\${query}\`)
      pick([1].map((path) => shop.get(path)), new Map().get('/map'))
      return [recipes.gone(), recipes['do-it'](), recipes.doIt()]
    }`)
  const { recipes } = await load('recipes', { 'do-it.ts': source })
  const warnings = await recipeWarnings(recipes, new Map([['shop', 'openapi']]), () => 'no such operation')
  expect(warnings.map((warning) => warning.replace(recipes[0].file, ''))).toEqual([
    ':2: a recipe cannot load modules. Only `import type` is allowed',
    ':5: calls GET /plain on shop: no such operation',
    ':6: calls DELETE /v1/things/{x}/tags on shop: no such operation',
    ':7: calls GET /joined/{x} on shop: no such operation',
    ':8: calls PATCH /asked on shop: no such operation',
    ':11: there is no recipe "gone"',
  ])
})
