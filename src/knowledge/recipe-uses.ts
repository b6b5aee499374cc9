import { type AnyNode, type CallExpression, parse } from 'acorn'
import { SHORTHAND_METHODS } from '../common/methods.ts'
import type { SourceKind } from '../common/source-kinds.ts'
import type { Call } from '../sources/types.ts'
import { constantValue, findConstants } from './constants.ts'
import { keyName, walkNodes } from './syntax.ts'

type Target = ({ kind: 'operation'; api: string } & Call) | { kind: 'recipe'; name: string } | { kind: 'import' }

const HOLE = '{x}'
const VERBS = SHORTHAND_METHODS.map((method) => method.toLowerCase())

/** Lists every declared name, at any depth, once for each declaration. */
function declaredNames(nodes: AnyNode[]): string[] {
  const patterns = nodes.flatMap((node): AnyNode[] => {
    if (node.type === 'VariableDeclarator') return [node.id]
    return 'params' in node ? node.params : []
  })
  return patterns.flatMap((pattern) =>
    [...walkNodes(pattern)].flatMap((node) => (node.type === 'Identifier' ? node.name : [])),
  )
}

function field(object: AnyNode | undefined, name: string): AnyNode | undefined {
  if (object?.type !== 'ObjectExpression') return undefined
  const found = object.properties.find((item) => item.type === 'Property' && keyName(item.key, item.computed) === name)
  return found?.type === 'Property' ? found.value : undefined
}

/** Finds the operations, recipes and imports that a recipe uses, without running it. */
export function findUses(
  code: string,
  apis: ReadonlyMap<string, SourceKind>,
): (Target & { line: number | undefined })[] {
  const program = parse(code, { ecmaVersion: 'latest', locations: true })
  const nodes = [...walkNodes(program)]
  const declared = declaredNames(nodes)
  // A constant that is shadowed in an inner scope may mean something else there.
  const constants = new Map(
    [...findConstants(program)].filter(([name]) => declared.indexOf(name) === declared.lastIndexOf(name)),
  )

  function readText(node: AnyNode | undefined): string {
    if (!node) return ''
    if (node.type === 'BinaryExpression' && node.operator === '+') return readText(node.left) + readText(node.right)
    if (node.type === 'TemplateLiteral') {
      return node.quasis.map(({ value }, index) => value.cooked + readText(node.expressions[index])).join('')
    }
    try {
      return String(constantValue(node, constants))
    } catch {
      return HOLE
    }
  }

  function readTarget({ callee, arguments: [first] }: CallExpression): Target | undefined {
    if (callee.type === 'Identifier' && callee.name === 'require') return { kind: 'import' }
    if (callee.type !== 'MemberExpression' || callee.object.type !== 'Identifier') return undefined
    const global = callee.object.name
    const name = keyName(callee.property, callee.computed)
    if (!name || declared.includes(global)) return undefined
    if (global === 'recipes') return { kind: 'recipe', name }

    const [api] = global === 'api' && apis.size === 1 ? apis.keys() : [global]
    const kind = apis.get(api ?? '')
    const call = kind && readers[kind](name, first)
    return api && call ? { kind: 'operation', api, ...call } : undefined
  }

  function readToolCall(name: string, first: AnyNode | undefined): Call | undefined {
    const tool = name === 'call' ? readText(first) : name
    return tool.includes(HOLE) ? undefined : { method: 'CALL', path: `/${tool}`, options: { validate: false } }
  }

  function readDocument(name: string, first: AnyNode | undefined): Call | undefined {
    const document = name === 'graphql' || name === 'paginate' ? readText(first) : HOLE
    return document.includes(HOLE) ? undefined : { method: 'POST', path: '', options: { document, variables: {} } }
  }

  function readRequest(name: string, first: AnyNode | undefined): Call | undefined {
    if (!['request', 'paginate', ...VERBS].includes(name)) return undefined
    const verb = name === 'request' ? readText(field(first, 'method')) : name.replace('paginate', 'get')
    const path = readText(name === 'request' ? field(first, 'path') : first).replace(/\?.*/s, '')
    // An unknown value at the end of a word, as in `/orders${rest}`, may hold a query or more segments.
    if (!/^[a-z]+$/i.test(verb) || !path.startsWith('/') || /[\w}]\{x\}$/.test(path)) return undefined
    return { method: verb.toUpperCase(), path, options: { validate: false } }
  }

  const readers = { openapi: readRequest, mcp: readToolCall, graphql: readDocument }

  return nodes.flatMap((node) => {
    const target = node.type === 'CallExpression' && readTarget(node)
    return target ? [{ ...target, line: node.loc?.start.line }] : []
  })
}
