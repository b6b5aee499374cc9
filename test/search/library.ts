import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { specWith } from '../support/scene.ts'

export const tokensOf = (answer) => countTokens(JSON.stringify(answer), { disallowedSpecial: new Set() })
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const text = { type: 'string' }
export const object = (properties, required) => ({ type: 'object', properties, required })
export const listOf = (items) => ({ type: 'array', items })
export const returning = (schema, type = 'application/json') => ({
  responses: { 200: { description: 'OK', content: { [type]: { schema } } } },
})
export const taking = (schema, type = 'application/json') => ({
  requestBody: { required: true, content: { [type]: { schema } } },
})
export const parameter = (place, name, schema = text, rest = {}) => ({ name, in: place, schema, ...rest })
export const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, at) => make(at)))
export const specOf = (operations, schemas = {}) => specWith(operations, { components: { schemas } })

const bookId = parameter('path', 'book_id', { type: 'integer' }, { required: true })

/** A small API with one of most things that a signature has to show. */
export const LIBRARY = specWith(
  {
    'GET /books': {
      operationId: 'listBooks',
      summary: 'List books',
      description:
        '<p>Returns the <b>catalogue</b>, newest first.</p> For more information, see [the guide](https://example.com/g).',
      parameters: [
        parameter('query', 'q', text, { description: 'Words from the title or the blurb.' }),
        parameter('query', 'state', { enum: ['shelved', 'lent', 'lost'], default: 'shelved' }),
        parameter('query', 'branch', text, { required: true }),
        parameter('query', 'limit', { type: 'integer', default: 20, maximum: 100 }),
        parameter('query', 'cursor'),
      ],
      ...returning(object({ data: listOf(ref('Book')), next_cursor: { type: ['string', 'null'] } }, ['data'])),
    },
    'POST /books': { summary: 'Add a book', ...taking(ref('Book')), ...returning(ref('Book')) },
    'GET /books/{book_id}': { summary: 'Get a book', parameters: [bookId], ...returning(ref('Book')) },
    'PATCH /books/{book_id}': { summary: 'Change a book', parameters: [bookId], ...taking(ref('Book')) },
    'DELETE /books/{book_id}': { summary: 'Remove a book', deprecated: true, parameters: [bookId] },
    'GET /members': { summary: 'List members', ...returning(listOf(ref('Person'))) },
  },
  {
    info: { title: 'Library', version: '1', description: '# About\nLends **books** to members.' },
    components: {
      schemas: {
        Person: object({ id: { type: 'integer' }, name: text, born: { type: 'string', format: 'date' } }, ['name']),
        Book: {
          description: 'One copy on a shelf.',
          ...object(
            {
              id: { type: 'integer', readOnly: true },
              blurb: text,
              title: text,
              price: { type: 'integer', description: 'What a lost copy costs, in cents.' },
              author: ref('Person'),
              sequel: ref('Book'),
              tags: listOf(text),
              due_at: { type: ['string', 'null'], format: 'date-time' },
              pin: { type: 'string', writeOnly: true },
            },
            ['id', 'title', 'due_at'],
          ),
        },
      },
    },
  },
)

const extend = (base, field) => ({ allOf: [ref(base), object({ [field]: { type: 'integer' } }, [field])] })

/** A base type whose subtypes point to it, with no mapping. */
export const PETS = {
  Pet: { ...object({ kind: text, name: text }, ['kind', 'name']), discriminator: { propertyName: 'kind' } },
  Cat: extend('Pet', 'lives'),
  Dog: extend('Pet', 'packSize'),
  Puppy: extend('Dog', 'weeks'),
  Lizard: { allOf: [ref('Pet')] },
}
