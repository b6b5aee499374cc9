import type { Catalog, Operation, Schema } from '../../catalog/model.ts'
import { toCamelCase } from '../../common/camel-case.ts'
import type { Recipe } from '../../knowledge/types.ts'
import { describeParameters } from '../signature/notes.ts'
import { literal, propertyKey } from '../signature/syntax.ts'
import type { DescribedApi } from '../types.ts'
import { SCRIPT_GLOBALS } from './globals.ts'
import { docComment, printType, type TypeScope } from './type-text.ts'

/** Generates the `.d.ts` of everything that a script can use. */
export function* declarations(apis: DescribedApi[], recipes: Recipe[]): Iterable<string> {
  yield SCRIPT_GLOBALS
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
  for (const api of apis) yield* apiDeclarations(api)
  const [only] = apis
  if (only && apis.length === 1 && only.name !== 'api') yield `\ndeclare const api: typeof ${only.name};\n`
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
      if (!catalog.schema(type) || (direct && circular.has(`${declared} ${type}`))) return 'unknown'
      if (direction === 'request') sent.add(type)
      return prefix + type
    },
  })
  const alias = (type: string, direction: TypeScope['direction']): string => {
    const schema = catalog.schema(type) ?? {}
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
    for (const { index, path } of catalog.routes.filter((route) => route.method === method)) {
      if (paths.has(path)) continue
      paths.add(path)
      yield printOperation(api, catalog.operation(index), createScope('request', 'input.'), createScope('response', ''))
    }
    yield '    };\n'
  }
  yield `  }\n}\n\ndeclare namespace ${name} {\n`
  for (const type of catalog.schemaNames) yield alias(type, 'response')
  yield `}\n\ndeclare namespace ${name}.input {\n`
  // Printing an alias may add more types to this set, and the loop visits those too.
  for (const type of sent) yield alias(type, 'request')
  yield '}\n'
}

function printOperation(api: DescribedApi, operation: Operation, request: TypeScope, response: TypeScope): string {
  const indent = ' '.repeat(10)
  const args = describeParameters(api, operation).map(
    ({ key, schema, required }) => `${indent}${key}${required ? '' : '?'}: ${printType(schema, request, indent)};\n`,
  )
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

const directReferences = (schema: Schema): string[] =>
  schema.$ref ? [schema.$ref] : [...(schema.allOf ?? []), ...(schema.anyOf ?? [])].flatMap(directReferences)

/** Finds the references (as `From To`) that would define an alias by itself, which TypeScript rejects. */
function findCircularAliases(catalog: Catalog): Set<string> {
  const circular = new Set<string>()
  const states = new Map<string, 'open' | 'done'>()
  const stack: { name: string; targets: string[] }[] = []
  const enter = (name: string): void => {
    states.set(name, 'open')
    stack.push({ name, targets: directReferences(catalog.schema(name) ?? {}) })
  }
  for (const root of catalog.schemaNames) {
    if (!states.has(root)) enter(root)
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const target = top.targets.pop()
      if (target === undefined) {
        states.set(top.name, 'done')
        stack.pop()
      } else if (states.get(target) === 'open') circular.add(`${top.name} ${target}`)
      else if (!states.has(target)) enter(target)
    }
  }
  return circular
}
