import type { Operation } from '../../catalog/model.ts'
import { toCamelCase } from '../../common/camel-case.ts'
import type { Recipe } from '../../knowledge/types.ts'
import { describeParameters } from '../signature/notes.ts'
import { literal, propertyKey } from '../signature/syntax.ts'
import type { DescribedApi } from '../types.ts'
import { defineAlias, findCircularAliases, listAliases } from './aliases.ts'
import { FILES_GLOBAL, SCRIPT_GLOBALS } from './globals.ts'
import { declareGraphqlApi } from './graphql.ts'
import { declareMcpApi, MCP_TYPES } from './mcp.ts'
import { docComment, printType, type TypeScope } from './type-text.ts'

/** Generates the `.d.ts` of everything that a script can use. */
export function* declarations(apis: DescribedApi[], recipes: Recipe[], missing: string[] = []): Iterable<string> {
  yield SCRIPT_GLOBALS
  const names = [...apis.map(({ name }) => name), ...missing]
  if (!names.includes('files')) yield FILES_GLOBAL
  yield '\ndeclare const recipes: {\n'
  const taken = new Set(recipes.map(({ name }) => name))
  for (const { name, description, input } of recipes) {
    const type = printType(input, { direction: 'request', refer: () => 'unknown' }, '  ')
    const parameter = `input${input.required?.length ? '' : '?'}: ${type}`
    const alias = toCamelCase(name)
    for (const key of taken.has(alias) ? [name] : [name, alias]) {
      yield `${docComment(description, '  ')}  ${propertyKey(key)}: (${parameter}) => Promise<any>;\n`
    }
    taken.add(alias)
  }
  yield '};\n'
  if (apis.some(({ kind }) => kind === 'mcp')) yield MCP_TYPES
  const byKind = { openapi: apiDeclarations, mcp: declareMcpApi, graphql: declareGraphqlApi }
  for (const api of apis) yield* byKind[api.kind ?? 'openapi'](api)
  for (const name of missing)
    yield `\n/** This API has not loaded, so its types are unknown. */\ndeclare const ${name}: any;\n`
  if (names.length === 1 && names[0] !== 'api') yield `\ndeclare const api: typeof ${names[0]};\n`
}

/** `shop.Order` is a type as it is received, and `shop.input.Order` as it is sent. */
function* apiDeclarations(api: DescribedApi): Iterable<string> {
  const { name, catalog } = api
  const sent = new Set<string>()
  const circular = findCircularAliases(catalog)
  const createScope = (direction: TypeScope['direction'], prefix: string, declared?: string): TypeScope => ({
    direction,
    catalog,
    refer(type, direct) {
      if (!defineAlias(catalog, type) || (direct && circular.has(`${declared} ${type}`))) return 'unknown'
      if (direction === 'request') sent.add(type)
      return prefix + type
    },
  })
  const alias = (type: string, direction: TypeScope['direction']): string => {
    const schema = defineAlias(catalog, type) ?? {}
    const text = printType(schema, createScope(direction, '', type), '  ')
    return `${docComment(schema.description, '  ', schema.deprecated)}  type ${type} = ${text};\n`
  }

  yield `\n${docComment(catalog.info.title, '')}declare const ${name}: Keyhole.Api<${name}.paths.All${api.servesUnlisted ? ', true' : ''}>;\n`
  yield `\ndeclare namespace ${name}.paths {\n`
  const methods = [...new Set(catalog.routes.map(({ method }) => method))]
  yield '  interface All {\n'
  for (const method of methods) {
    yield `    ${propertyKey(method)}: {\n`
    const paths = new Set<string>()
    const routes = catalog.routes.filter((route) => route.method === method)
    // A path that the spec writes with `:id` may also be called with `{id}`.
    const templates = routes.flatMap((route) => (route.template ? { ...route, path: route.template } : []))
    for (const { index, path } of [...routes, ...templates]) {
      if (paths.has(path)) continue
      paths.add(path)
      const operation = { ...catalog.operation(index), path }
      yield printOperation(api, operation, createScope('request', 'input.'), createScope('response', ''))
    }
    yield '    };\n'
  }
  yield `  }\n}\n\ndeclare namespace ${name} {\n`
  for (const type of listAliases(catalog)) yield alias(type, 'response')
  yield `}\n\ndeclare namespace ${name}.input {\n`
  // Printing an alias may add more types to this set, and the loop visits those too.
  for (const type of sent) yield alias(type, 'request')
  yield '}\n'
}

function printOperation(api: DescribedApi, operation: Operation, request: TypeScope, response: TypeScope): string {
  const indent = ' '.repeat(10)
  const args = describeParameters(api, operation).map(({ key, schema, required }) => {
    const implied = key === 'query' ? printImpliedQuery(api, operation) : ''
    return `${indent}${key}${required ? '' : '?'}: ${printType(schema, request, indent)}${implied};\n`
  })
  const body = api.signatures.requestBody(operation)
  if (body) {
    const type = printType(body.schema, request, indent)
    const sent = operation.method === 'PATCH' ? `Keyhole.Patch<${type}>` : type
    args.push(`${indent}body${operation.body?.required ? '' : '?'}: ${sent};\n`)
  }
  const payload = api.signatures.responseBody(operation)
  const returns = payload ? printType(payload.schema, response, indent.slice(2)) : 'unknown'
  return [
    docComment(operation.summary ?? operation.description, '      ', operation.deprecated),
    `      ${literal(operation.path)}: {\n`,
    `        args: {${args.length ? `\n${args.join('')}        ` : ''}};\n`,
    `        returns: ${returns === 'unknown' ? 'any' : returns};\n`,
    '      };\n',
  ].join('')
}

/** Types the query names that a call may use although the spec does not list them, such as `filter[status]`. */
function printImpliedQuery({ catalog }: DescribedApi, { parameters }: Operation): string {
  const query = parameters.filter((parameter) => parameter.in === 'query' || parameter.in === 'querystring')
  const types = query.flatMap(({ name, schema, style, explode, contentType }) => {
    const { type = [] } = catalog.resolve(schema)
    const isObject = type.includes('object') && !contentType
    if (/[<{*]|\[(?:key|name|field)\]/.test(name) || (isObject && style === 'form' && explode)) return 'Keyhole.Json'
    if (name.startsWith('$')) return 'Keyhole.ODataOptions'
    const [stem = name] = name.split('[')
    return isObject || stem !== name ? `Keyhole.Parts<${literal(stem)}>` : []
  })
  return [...new Set(types)].map((type) => ` & ${type}`).join('')
}
