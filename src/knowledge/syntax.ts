import type { AnyNode } from 'acorn'
import { isRecord } from '../common/values.ts'

export class RecipeFault extends Error {
  readonly line: number | undefined

  constructor(message: string, node?: AnyNode) {
    super(message)
    this.line = node?.loc?.start.line
  }
}

const isNode = (value: unknown): value is AnyNode => isRecord(value) && typeof value.type === 'string'

/** Yields `root` and every node below it. */
export function* walkNodes(root: AnyNode): Generator<AnyNode> {
  const waiting = [root]
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    yield node
    for (const child of Object.values(node).flat().reverse()) if (isNode(child)) waiting.push(child)
  }
}

/** Returns the name in `a.name`, `a['name']`, `{ name: … }` or `{ 'name': … }`. */
export function keyName(key: AnyNode, computed = false): string | undefined {
  if (key.type === 'Literal') return String(key.value)
  return key.type === 'Identifier' && !computed ? key.name : undefined
}
