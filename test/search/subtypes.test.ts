import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { many, object, PETS, ref, returning, specOf, taking, text } from './library.ts'

const serve = (body, schemas = PETS) => shop({ spec: specOf({ 'POST /pets': taking(body) }, schemas) })
const findHit = async ({ gateway }) => (await gateway.search({ query: 'pets' })).hits[0]
const post = (body) => `shop.post('/pets', { body: ${JSON.stringify(body)} })`
const withMapping = (mapping) => ({ ...PETS, Pet: { ...PETS.Pet, discriminator: { propertyName: 'kind', mapping } } })
const PAYMENTS = {
  card: object({ type: text, number: text }, ['type', 'number']),
  bank_account: object({ type: text, iban: text }, ['type', 'iban']),
}
const payment = (mapping) => ({
  oneOf: [ref('card'), ref('bank_account')],
  discriminator: { propertyName: 'type', mapping },
})

test('a base type shows its tags, and which subtype has and needs each field', async () => {
  const { args } = await findHit(await serve(ref('Pet')))
  expect(args).toContain("kind: 'Cat'|'Dog'|'Lizard'|'Puppy'")
  expect(args).toContain("packSize?: number /* for 'Dog'|'Puppy' */")
  expect(args).toContain("needs lives for kind 'Cat'")
})

test('a response shows the fields of subtypes', async () => {
  const { returns } = await findHit(await shop({ spec: specOf({ 'GET /pets': returning(ref('Pet')) }, PETS) }))
  expect(returns).toContain("lives?: number /* for 'Cat' */")
})

test('a subtype has its own tag, and nothing of its siblings', async () => {
  const { args } = await findHit(await serve(ref('Cat')))
  expect(args).toBe("{ body: { kind: 'Cat', name: string, lives: number } }")
})

test('a mapping gives tags by reference or by name, and the rest keep their names', async () => {
  const schemas = withMapping({ cat: '#/components/schemas/Cat', kitten: 'Cat', dog: 'Dog' })
  expect((await findHit(await serve(ref('Pet'), schemas))).args).toContain("'cat'|'kitten'|'dog'|'Lizard'|'Puppy'")
})

test("the base's enum gives the spelling of the tags, and rules out other schemas that extend it", async () => {
  const Pet = { ...PETS.Pet, properties: { kind: { enum: ['CAT', 'DOG', 'FISH'] }, name: text } }
  const { args } = await findHit(await serve(ref('Pet'), { ...PETS, Pet }))
  expect(args).toContain("kind: 'CAT'|'DOG'|'FISH',")
  expect(args).not.toContain('weeks')
})

test("Swagger 2's discriminator is a name, and an extension may give the tag", async () => {
  const schemas = {
    ...PETS,
    Pet: { ...PETS.Pet, discriminator: 'kind' },
    Cat: { ...PETS.Cat, 'x-ms-discriminator-value': 'cat' },
  }
  const paths = { '/pets': { post: { parameters: [{ in: 'body', name: 'pet', schema: ref('Pet') }] } } }
  const written = JSON.stringify({ swagger: '2.0', paths, definitions: schemas })
  const scene = await shop({ spec: written.replaceAll('components/schemas', 'definitions') })
  expect((await findHit(scene)).args).toContain("kind: 'cat'|'Dog'")
  expect((await scene.failure(post({ kind: 'cat', name: 'Tom' }))).message).toContain('needs body.lives.')
})

test('a body is checked against the subtype that its tag names', async () => {
  const scene = await serve(ref('Pet'))
  expect((await scene.failure(post({ kind: 'Puppy', name: 'Rex', packSize: 1 }))).message).toContain(
    'needs body.weeks.',
  )
  await scene.result(post({ kind: 'Dog', name: 'Rex', packSize: 1 }))
  expect(scene.requests).toHaveLength(1)
})

test.each(['Pet', 'Hamster'])('a body with the tag %s needs only the fields of the base', async (kind) => {
  const { Lizard: _, ...schemas } = PETS
  const scene = await serve(ref('Pet'), schemas)
  await scene.result(post({ kind, name: 'Bo' }))
  expect(scene.requests).toHaveLength(1)
})

test('the members of a oneOf are tagged with their names as the spec writes them', async () => {
  const scene = await serve(payment(), PAYMENTS)
  expect((await findHit(scene)).args).toMatch(/type: 'card', number: string.*\|.*type: 'bank_account', iban: string/)
  expect((await scene.failure(post({ type: 'card', iban: 'x' }))).message).toContain('needs body.number.')
})

test('a member of a oneOf shows every tag that is mapped to it', async () => {
  const { args } = await findHit(await serve(payment({ visa: 'card', amex: 'card', sepa: 'bank_account' }), PAYMENTS))
  expect(args).toContain("type: 'visa'|'amex'|'sepa'")
})

test('a base may list the subtypes that extend it', async () => {
  const scene = await serve(ref('Pet'), { ...PETS, Pet: { ...PETS.Pet, oneOf: [ref('Cat'), ref('Dog')] } })
  expect((await findHit(scene)).args).toContain("needs lives for kind 'Cat', or packSize for kind 'Dog'")
  expect((await scene.failure(post({ kind: 'Dog', name: 'Rex', lives: 9 }))).message).toContain('needs body.packSize.')
})

test('an OData base names its subtypes, and takes on none of their fields', async () => {
  const discriminator = { propertyName: '@odata.type', mapping: { '#zoo.cat': 'Cat' } }
  const Pet = { ...object({ name: text, '@odata.type': text }, ['@odata.type']), discriminator }
  const { args } = await findHit(await serve(ref('Pet'), { ...PETS, Pet }))
  expect(args).toBe("{ body: { name?: string, '@odata.type'?: '#zoo.cat' /* adds the fields of Cat */ } }")
})

test('hundreds of subtypes give a short signature, and each is still checked', async () => {
  const subtypes = many(300, (at) => [`Breed${at}`, { allOf: [ref('Pet'), object({ [`f${at}`]: text }, [`f${at}`])] }])
  const scene = await serve(ref('Pet'), { Pet: PETS.Pet, ...subtypes })
  expect((await findHit(scene)).args).toMatch(
    /^.{0,900}\|… \/\* adds the fields of Breed0, Breed1, Breed2, … \*\/.{0,40}$/,
  )
  expect((await scene.failure(post({ kind: 'Breed299', name: 'Bo' }))).message).toContain('needs body.f299.')
})

test('a missing field of the base is named once', async () => {
  const scene = await serve(ref('Pet'))
  expect((await scene.failure(post({ kind: 'Cat', lives: 9 }))).message).toContain('needs body.name.')
})
