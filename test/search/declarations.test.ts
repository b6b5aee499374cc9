import { spawnSync } from 'node:child_process'
import path from 'node:path'
import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { ROOT, scratch } from '../support/scene.ts'
import { LIBRARY, listOf, object, parameter, ref, returning, specOf, taking, text } from './library.ts'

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
