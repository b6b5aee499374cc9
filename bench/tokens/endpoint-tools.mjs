import { catalogFromFile } from '../../dist/src/sources/openapi/spec/compile.js'

/** A schema with its references written out, as MCP tools have them, to a depth that ends cycles. */
function inline(catalog, schema, depth = 0) {
  if (depth > 4) return {}
  const { properties, items, anyOf, additionalProperties: _, ...rest } = catalog.resolve(schema)
  const deeper = (part) => inline(catalog, part, depth + 1)
  return {
    ...rest,
    type: rest.type?.[0],
    items: items && deeper(items),
    anyOf: anyOf?.map(deeper),
    properties:
      properties && Object.fromEntries(Object.entries(properties).map(([name, part]) => [name, deeper(part)])),
  }
}

/** One tool definition for each operation of a spec, by its `op`. Responses are not described. */
export async function endpointTools(file) {
  const catalog = await catalogFromFile(file)
  const tools = catalog.routes.map(({ index, method, path }) => {
    const { operationId, summary, description, parameters, body } = catalog.operation(index)
    const inputs = parameters.map(({ name, schema, description }) => [
      name,
      { ...inline(catalog, schema), description },
    ])
    if (body?.content[0]) inputs.push(['body', inline(catalog, body.content[0].schema)])
    const required = parameters.filter((parameter) => parameter.required).map(({ name }) => name)
    const inputSchema = { type: 'object', properties: Object.fromEntries(inputs), required }
    return [
      `${method} ${path}`,
      { name: operationId, description: [summary, description].filter(Boolean).join('. '), inputSchema },
    ]
  })
  return new Map(tools)
}
