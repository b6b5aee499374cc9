import type { AnyNode, Program } from 'acorn'
import { isRecord } from '../common/values.ts'
import { keyName, RecipeFault } from './syntax.ts'

/** Constants built from constants can double at each line, so the work is bounded. */
const MOST_STEPS = 100_000

/** Maps the name of each top-level `const` to its initializer. */
export function findConstants(program: Program): Map<string, AnyNode> {
  const constants = new Map<string, AnyNode>()
  for (const statement of program.body) {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement
    if (declaration?.type !== 'VariableDeclaration' || declaration.kind !== 'const') continue
    for (const { id, init } of declaration.declarations) {
      if (id.type === 'Identifier' && init) constants.set(id.name, init)
    }
  }
  return constants
}

/** Evaluates an expression made of literals and top-level constants. Throws `RecipeFault` for any other. */
export function constantValue(expression: AnyNode, constants: Map<string, AnyNode>): unknown {
  const resolving = new Set<string>()
  let steps = 0

  function evaluateConstant(name: string, node: AnyNode): unknown {
    if (name === 'undefined') return undefined
    const init = constants.get(name)
    if (!init) throw new RecipeFault(`\`${name}\` is not a top-level const of this file`, node)
    if (resolving.has(name)) throw new RecipeFault(`\`${name}\` refers to itself`, node)
    resolving.add(name)
    const value = read(init)
    resolving.delete(name)
    return value
  }

  function readItems(node: AnyNode | null): unknown[] {
    if (node?.type !== 'SpreadElement') return [node && read(node)]
    const items = read(node.argument)
    if (Array.isArray(items)) return items
    throw new RecipeFault('only an array can be spread here', node)
  }

  function readEntries(node: AnyNode): [string, unknown][] {
    if (node.type === 'Property')
      return [[keyName(node.key, node.computed) ?? String(read(node.key)), read(node.value)]]
    return node.type === 'SpreadElement' ? Object.entries(read(node.argument) ?? {}) : []
  }

  function read(node: AnyNode): unknown {
    if (++steps > MOST_STEPS) throw new RecipeFault(`it has more than ${MOST_STEPS} parts`, expression)
    switch (node.type) {
      case 'Literal':
        if (!node.regex && !node.bigint) return node.value
        throw new RecipeFault(`${node.raw} is not JSON`, node)
      case 'Identifier':
        return evaluateConstant(node.name, node)
      case 'TemplateLiteral':
        return node.quasis
          .map(({ value }, index) => `${value.cooked}${node.expressions[index] ? read(node.expressions[index]) : ''}`)
          .join('')
      case 'ArrayExpression':
        return node.elements.flatMap(readItems)
      case 'ObjectExpression':
        return Object.fromEntries(node.properties.flatMap(readEntries).filter(([, value]) => value !== undefined))
      case 'MemberExpression': {
        const object = read(node.object)
        const key = keyName(node.property, node.computed) ?? String(read(node.property))
        if (!isRecord(object) && !Array.isArray(object)) break
        if (Object.hasOwn(object, key)) return Reflect.get(object, key)
        throw new RecipeFault(`there is no \`${key}\``, node)
      }
      case 'UnaryExpression':
        if (node.operator === '-') return -Number(read(node.argument))
        break
      case 'BinaryExpression': {
        const [left, right] = [read(node.left), read(node.right)]
        const numbers = typeof left === 'number' && typeof right === 'number'
        if (node.operator === '+') return numbers ? left + right : `${left}${right}`
        if (node.operator === '*' && numbers) return left * right
      }
    }
    throw new RecipeFault('it is computed', node)
  }

  return read(expression)
}
