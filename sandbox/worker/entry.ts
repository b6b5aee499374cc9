import type { AnyNode, ModuleDeclaration, Statement } from 'acorn'

export type TopLevel = Statement | ModuleDeclaration

const USUAL_ENTRY = /^(main|run)$/
/** Matches the code that sucrase generates for an enum. */
const ENUM = /^\(function \((\w+)\) \{[\s\S]*\}\)\(\1 \|\| \(\1 = \{\}\)\);?$/

/** Lists `root` and its descendants, except property names. It enters functions only if `inFunctions` is set. */
function listNodes(root: AnyNode, inFunctions: boolean): AnyNode[] {
  const nodes = [root]
  for (const node of nodes) {
    if (!inFunctions && node.type.includes('Function')) continue
    for (const [key, value] of Object.entries(node)) {
      if ((key === 'key' || key === 'property') && 'computed' in node && !node.computed) continue
      for (const child of [value].flat()) if (typeof child?.type === 'string') nodes.push(child)
    }
  }
  return nodes
}

function collectNames(root: AnyNode, inFunctions: boolean): Set<string> {
  return new Set(listNodes(root, inFunctions).flatMap((node) => (node.type === 'Identifier' ? [node.name] : [])))
}

function findDeclaredFunction(node: TopLevel): { name: string; parameters: number } | undefined {
  if (node.type === 'FunctionDeclaration') return { name: node.id.name, parameters: node.params.length }
  if (node.type !== 'VariableDeclaration' || node.declarations.length !== 1) return undefined
  const { id, init } = node.declarations[0] ?? {}
  const isFunction = init?.type === 'ArrowFunctionExpression' || init?.type === 'FunctionExpression'
  return isFunction && id?.type === 'Identifier' ? { name: id.name, parameters: init.params.length } : undefined
}

function isDeclarationOnly(node: TopLevel, code: string): boolean {
  if (node.type === 'ExpressionStatement') return Boolean(node.directive) || ENUM.test(code.slice(node.start, node.end))
  if (node.type === 'EmptyStatement') return true
  return node.type.endsWith('Declaration') && !listNodes(node, false).some(({ type }) => type === 'AwaitExpression')
}

/** Whether the script itself uses this function, which must then not be called a second time. */
export function isUsedAtTopLevel(name: string, statements: TopLevel[]): boolean {
  return statements.some((node) => findDeclaredFunction(node)?.name !== name && collectNames(node, false).has(name))
}

/**
 * Finds the function that a script declares and expects to be called: an unused `main` or `run` at its end, or the one
 * unused function of a script that does nothing else. Other unused functions are not called, since they may write.
 */
export function findUncalledEntry(statements: TopLevel[], code: string): string | undefined {
  const declared = statements.map(findDeclaredFunction)
  if (!declared.some(Boolean)) return undefined
  const users = new Map<string, number>()
  for (const node of statements)
    for (const name of collectNames(node, true)) users.set(name, (users.get(name) ?? 0) + 1)
  const unused = declared.filter((found) => found && users.get(found.name) === 1)
  const usual = unused.find((found) => found && USUAL_ENTRY.test(found.name))
  if (!statements.every((node) => isDeclarationOnly(node, code)))
    return usual === declared.at(-1) ? usual?.name : undefined
  const [only] = unused
  return (
    usual?.name ?? (unused.length === 1 && (only?.parameters === 0 || statements.length === 1) ? only?.name : undefined)
  )
}
