import { spawnSync } from 'node:child_process'
import path from 'node:path'
import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { ROOT, scratch } from '../support/scene.ts'
import { LIBRARY, listOf, object, PETS, parameter, ref, returning, specOf, taking, text } from './library.ts'

/** What `tsc --strict` says of the gateway's declarations together with `script`. */
async function complaints({ gateway, files }, script, flags = ['--lib', 'es2023']) {
  const sources = [
    files.write('keyhole.d.ts', [...(await gateway.declarations())].join('')),
    files.write('script.ts', script),
  ]
  const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc')
  const run = spawnSync(process.execPath, [tsc, '--strict', '--noEmit', ...flags, ...sources], { cwd: files.dir })
  return `${run.stdout}${run.stderr}${run.status || ''}`
}

const RECIPE = `
export default async function ({ branch }: { branch: string }) {
  const books: shop.Book[] = await shop.paginate('/books', { query: { branch, state: 'lent' }, max: 50 })
  for await (const member of api.paginate('/members')) console.log(member.name.length)
  const added = await shop.post('/books', { body: { title: 'Tides', due_at: null, pin: '1' } })
  await shop.patch('/books/{book_id}', { params: { book_id: added.id }, body: { price: 5 } })
  await shop.delete(\`/books/\${added.id}\`)
  const { status, body } = await shop.request({ method: 'GET', path: '/books', query: { branch } })
  await shop.get('/books', { query: { undeclared: 1 }, validate: false })
  await shop.get('/books', { params: { branch, state: 'lent' } })
  await shop.get('/books', { params: { state: 'lent' }, query: { branch } })
  await shop.get('/books?branch=north'), await shop.delete('/books/7'), await shop.get(branch)
  await shop.request({ method: 'delete', path: '/books/7' }), await shop.request({ method: branch, path: '/books' })
  await recipes.lateBooks({ email: branch })
  // @ts-expect-error no such path
  await shop.get('/nope')
  // @ts-expect-error no such path for this method
  await shop.request({ method: 'DELETE', path: '/books' })
  // @ts-expect-error not in the enum either
  await shop.get('/books', { params: { branch, state: 'burnt' } })
  // @ts-expect-error a required parameter is missing
  await shop.get('/books')
  // @ts-expect-error not in the enum
  await shop.get('/books', { query: { branch, state: 'burnt' } })
  // @ts-expect-error no such field
  books[0].weight
  // @ts-expect-error never sent back
  added.pin
  // @ts-expect-error the recipe needs an email
  await recipes['late-books']({})
  await recipes['late-books']({ email: await ask('Whose?') })
  display.chart(body.data, { type: 'bar', x: 'title', y: 'price' })
  display.table((await catalog.search('books', { limit: 3 })).hits)
  clearTimeout(setTimeout(() => sleep(1), 1))
  const url = new URL('https://example.com/?' + new URLSearchParams({ id: crypto.randomUUID() }))
  const bytes = new TextEncoder().encode(atob(btoa(url.searchParams.get('id') ?? '')))
  return structuredClone([status, new TextDecoder().decode(bytes), await results.get('id')])
}`

test('a recipe type-checks and its mistakes are caught, with or without the DOM library', async () => {
  const files = scratch()
  files.write(
    'recipes/late-books.js',
    `export const description = 'Late */ books'
     export const input = { type: 'object', properties: { email: { type: 'string' } }, required: ['email'] }
     export default () => []`,
  )
  const scene = await shop({ spec: LIBRARY, files, config: { recipes: `${files.dir}/recipes` } })
  expect(await complaints(scene, RECIPE)).toBe('')
  expect(await complaints(scene, RECIPE, [])).toBe('')
})

test('odd names, descriptions and circular schemas still give valid declarations', async () => {
  const odd = '*/ \' " ` ${x} \\ \n \u2028 @ts-expect-error'
  const names = ['string', 'class', 'Keyhole', 'input', 'Uint8Array', '1st', '名前', odd.slice(0, 8)]
  const schemas = {
    ...Object.fromEntries(
      names.map((name) => [name, object({ [odd]: { enum: [odd, -1, true, null], description: odd } })]),
    ),
    Self: ref('Self'),
    Pet: { oneOf: [ref('Cat'), ref('Dog')] },
    Cat: { allOf: [ref('Pet'), object({ lives: { type: 'integer' } })], required: ['lives'] },
    Dog: { allOf: [ref('Pet')], nullable: true },
    Tree: { anyOf: [text, listOf(ref('Tree')), { additionalProperties: ref('Tree') }] },
    Mixed: { ...object({ new: text, constructor: text, '': text }), additionalProperties: { type: 'integer' } },
  }
  const everything = object(
    Object.fromEntries(Object.keys(schemas).map((name) => [name, ref(encodeURIComponent(name.replaceAll('/', '~1')))])),
  )
  const operation = {
    summary: odd,
    parameters: [parameter('query', odd)],
    ...taking(everything),
    ...returning(everything),
  }
  const spec = { ...specOf({ "POST /it's/*/{a}": operation }, schemas), info: { title: odd, version: '1' } }
  const scene = await shop({ spec, api: { unlisted: 'allow' } })
  expect(
    await complaints(scene, 'export const lives = (cat: shop.Cat): number => cat.lives; shop.get("/unlisted")'),
  ).toBe('')
})

test('a misspelt key is caught beside a valid one', async () => {
  const script = `
    // @ts-expect-error
    shop.get('/books', { query: { branch: 'north', stat: 'lent' } })
    // @ts-expect-error
    shop.get('/books', { params: { branch: 'north', stat: 'lent' } })
    // @ts-expect-error
    shop.paginate('/books', { query: { branch: 'north', stat: 'lent' }, max: 5 })
    // @ts-expect-error
    shop.request({ method: 'GET', path: '/books', query: { branch: 'north', stat: 'lent' } })
    // @ts-expect-error
    shop.post('/books', { body: { title: 'Tides', due_at: null, blurp: '' } })
    shop.paginate('/books', { query: { branch: 'north', stat: 'lent' }, validate: false })
    shop.request({ method: 'GET', path: '/books', query: { stat: 'lent' }, validate: false })`
  expect(await complaints(await shop({ spec: LIBRARY }), script)).toBe('')
})

test('query names that the spec implies without listing them are accepted', async () => {
  const filter = parameter('query', 'filter', object({ state: text }), { style: 'deepObject' })
  const spec = specOf({
    'GET /a': { parameters: [filter, parameter('query', 'ids[]', listOf(text)), parameter('query', '$top')] },
    'GET /b': { parameters: [parameter('query', 'q'), parameter('query', 'paging', object({ size: text }))] },
  })
  const script = `
    shop.get('/a', { query: { $top: '1', $select: 'id', 'filter[state]': 'new', ids: ['1'] } })
    shop.get('/b', { query: { q: 'x', size: '5' } })
    // @ts-expect-error
    shop.get('/a', { query: { $top: '1', fliter: {} } })`
  expect(await complaints(await shop({ spec }), script)).toBe('')
})

test('a base type is the union of its subtypes, told apart by their tags', async () => {
  const script = `
    export async function count() {
      const pet = await shop.post('/pets', { body: { kind: 'Puppy', name: 'Rex', packSize: 2, weeks: 9 } })
      // @ts-expect-error a cat needs its lives
      await shop.post('/pets', { body: { kind: 'Cat', name: 'Tom' } })
      // @ts-expect-error only a cat has lives
      pet.lives
      const lizard: shop.Lizard = { kind: 'Lizard', name: pet.name }
      return pet.kind === 'Cat' ? pet.lives : pet.kind === 'Puppy' ? pet.weeks + pet.packSize : lizard
    }`
  const spec = specOf({ 'POST /pets': { ...taking(ref('Pet')), ...returning(ref('Pet')) } }, PETS)
  expect(await complaints(await shop({ spec }), script)).toBe('')
})

test('an example or a pattern is in the comment of its field, and cannot end it', async () => {
  const schema = { type: 'string', example: '*/5 * * * * @ts-expect-error', pattern: 'a|b*/' }
  const scene = await shop({ spec: specOf({ 'GET /a': { parameters: [parameter('query', 'cron', schema)] } }) })
  expect([...(await scene.gateway.declarations())].join('')).toContain("e.g. '*\\/5 * * * *")
  expect(await complaints(scene, `shop.get('/a', { query: { cron: '' } })`)).toBe('')
})
