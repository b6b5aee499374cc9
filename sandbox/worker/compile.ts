import type { ExportDefaultDeclaration } from 'acorn'
import { findUncalledEntry, isUsedAtTopLevel, type TopLevel } from './entry.ts'
import { parseJavaScript, parseScript, ScriptSyntaxError } from './parse.ts'

interface Edit {
  start: number
  end: number
  text: string
}

const DEFAULT_EXPORT = '$keyholeDefault'

const insert = (at: number, text: string): Edit => ({ start: at, end: at, text })

function replace(code: string, start: number, end: number, text: string): Edit {
  return { start, end, text: text + code.slice(start, end).replace(/[^\n]/g, '') }
}

function isObjectLiteral(text: string): boolean {
  try {
    return text.replace(/\s/g, '') !== '{}' && parseJavaScript(`(${text})`).body.length === 1
  } catch {
    return false
  }
}

/** Turns the final expression of a list of statements into a `return`, also inside `if` and `try`. */
function returnLast(statements: (TopLevel | null | undefined)[], code: string): Edit[] {
  const last = statements.findLast((node) => node?.type !== 'FunctionDeclaration' && node?.type !== 'EmptyStatement')
  switch (last?.type) {
    case 'ExpressionStatement':
      return [insert(last.start, 'return ')]
    case 'BlockStatement':
      if (isObjectLiteral(code.slice(last.start, last.end))) return [insert(last.start, 'return ')]
      return returnLast(last.body, code)
    case 'IfStatement':
      return [last.consequent, last.alternate].flatMap((branch) =>
        returnLast(branch?.type === 'BlockStatement' ? branch.body : [branch], code),
      )
    case 'TryStatement':
      return [last.block, last.handler?.body].flatMap((block) => returnLast(block?.body ?? [], code))
    default:
      return []
  }
}

function exportDefault({ start, end, declaration }: ExportDefaultDeclaration, code: string): [string, Edit[]] {
  if (declaration.type === 'FunctionDeclaration' && declaration.id) {
    return [declaration.id.name, [replace(code, start, declaration.start, '')]]
  }
  if (declaration.type === 'Identifier') return [declaration.name, [replace(code, start, end, ';')]]
  const keywords = code.indexOf('default', start) + 'default'.length
  return [DEFAULT_EXPORT, [replace(code, start, keywords, `var ${DEFAULT_EXPORT} =`), insert(end, ';')]]
}

/**
 * Compiles a script of any form to the source of one async function, keeping its line numbers. If that function returns
 * a function, the runtime calls it.
 */
export function compileScript(sent: string): string {
  const { code, program } = parseScript(sent)
  const edits: Edit[] = []
  const statements: TopLevel[] = []
  let entry: string | undefined
  for (const node of program.body) {
    if (node.type === 'ImportDeclaration' || ('source' in node && node.source)) {
      throw new ScriptSyntaxError('import is not available', node.loc?.start.line)
    }
    if (node.type === 'ExportDefaultDeclaration') {
      const [name, changes] = exportDefault(node, code)
      entry = name
      edits.push(...changes)
    } else if (node.type === 'ExportNamedDeclaration') {
      edits.push(replace(code, node.start, node.declaration?.start ?? node.end, ''))
      if (node.declaration) statements.push(node.declaration)
    } else statements.push(node)
  }
  if (!entry) entry = findUncalledEntry(statements, code)
  else if (isUsedAtTopLevel(entry, statements)) entry = undefined
  edits.push(...(entry ? [insert(code.length, `\n;return ${entry}`)] : returnLast(statements, code)))

  let body = ''
  let copied = 0
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    body += code.slice(copied, start) + text
    copied = end
  }
  return `(async function () {${body}${code.slice(copied)}\n})`
}
