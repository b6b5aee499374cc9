import vm from 'node:vm'
import { type Options, type Program, parse } from 'acorn'
import { transform } from 'sucrase'

export class ScriptSyntaxError extends Error {
  readonly line: number | undefined

  constructor(message: string, line?: number) {
    super(message)
    this.line = line
  }
}

const PARSE_TIMEOUT_MS = 3000
const AS_FUNCTION_BODY: Options = {
  ecmaVersion: 'latest',
  allowReturnOutsideFunction: true,
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowHashBang: false,
  locations: true,
}

/** Drops a Markdown fence and a `#!` line, and leaves every other line where it was. */
function unfence(code: string): string {
  const lines = code.replace(/^\ufeff/, '').split('\n')
  const first = lines.findIndex((line) => line.trim() !== '')
  const last = lines.findLastIndex((line) => line.trim() !== '')
  const fence = /^\s*(`{3,}|~{3,})[\w+-]*\s*$/.exec(lines[first] ?? '')?.[1]
  if (fence || lines[first]?.startsWith('#!')) lines[first] = ''
  const closing = lines[last]?.trimEnd() ?? ''
  if (fence && closing.endsWith(fence)) lines[last] = closing.slice(0, -fence.length)
  return lines.join('\n')
}

const timed = vm.createContext({ work: (): string => '' })
const doWork = new vm.Script('work()')

function stripTypes(code: string): string {
  const strip = (): string =>
    transform(code, { transforms: ['typescript'], disableESTransforms: true, keepUnusedImports: true }).code
  // Telling arrows and generics from brackets backtracks, and deep nesting makes that exponential.
  if ((code.match(/[(<?]/g)?.length ?? 0) < 12) return strip()
  timed.work = strip
  return doWork.runInContext(timed, { timeout: PARSE_TIMEOUT_MS })
}

function syntaxErrorOf(error: unknown): ScriptSyntaxError {
  const { message, loc } = error as { message: string; loc?: { line: number } }
  if (!loc) return new ScriptSyntaxError('The script is nested too deeply to parse')
  return new ScriptSyntaxError(message.replace(/ \(\d+:\d+\)$/, ''), loc.line)
}

export function parseJavaScript(code: string): Program {
  return parse(code, AS_FUNCTION_BODY)
}

/** The script as JavaScript, on the lines where it was sent, with its syntax tree. */
export function parseScript(sent: string): { code: string; program: Program } {
  const source = unfence(sent)
  const attempt = (text: string): { code: string; program: Program } => {
    const code = stripTypes(text)
    return { code, program: parseJavaScript(code) }
  }
  try {
    return attempt(source)
  } catch (error) {
    const failure = syntaxErrorOf(error)
    if (failure.line === undefined) throw failure
    try {
      // A nameless function or an object literal is no statement, but is a fine expression.
      return attempt(`(${source.trimEnd().replace(/;$/, '')}\n)`)
    } catch {
      throw failure
    }
  }
}
