export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const fields = (properties, required?) => ({ type: 'object', properties, required })
export const inQuery = (name, schema = text, rest = {}) => ({ name, in: 'query', schema, ...rest })
export const inPath = (name, rest = {}) => ({ name, in: 'path', required: true, schema: text, ...rest })

const content = (schemas) => Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]))

/** The part of an operation that takes a body, from `{ 'media/type': schema }`. */
export const accepts = (schemas, rest = {}) => ({ requestBody: { content: content(schemas), ...rest } })
export const returns = (schema) => ({ responses: { 200: { content: content({ 'application/json': schema }) } } })
