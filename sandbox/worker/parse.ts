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

/** The error that both parsers throw. `loc` is missing only after a timeout or a stack overflow. */
interface Fault {
  message: string
  pos: number
  loc?: { line: number }
}

export interface ParsedScript {
  code: string
  program: Program
}

const FENCE = /^\s*(`{3,}|~{3,}) *(?:[\w+-]*\s*$|(?:js|ts|javascript|typescript) )?/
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
  const [opening = '', fence] = FENCE.exec(lines[first] ?? '') ?? /^#!.*/.exec(lines[first] ?? '') ?? []
  if (opening) lines[first] = lines[first]?.slice(opening.length) ?? ''
  const closing = lines[last]?.trimEnd() ?? ''
  if (fence && closing.endsWith(fence)) lines[last] = closing.slice(0, -fence.length)
  return lines.join('\n')
}

export function parseJavaScript(code: string): Program {
  return parse(code, AS_FUNCTION_BODY)
}

function attempt(source: string): ParsedScript | Fault {
  try {
    const { code } = transform(source, {
      transforms: ['typescript'],
      disableESTransforms: true,
      keepUnusedImports: true,
    })
    return { code, program: parseJavaScript(code) }
  } catch (error) {
    return error as Fault
  }
}

/** Sucrase reports any error in an arrow function's body at the arrow. Parsing the body alone finds the real line. */
function locate(fault: Fault, source: string): Fault {
  const arrow = /^\s*(?::[^=]*)?=>\s*\{/.exec(source.slice(fault.pos))
  if (!arrow) return fault
  const bodyStart = fault.pos + arrow[0].length
  const body = `async function body() {${source.slice(0, bodyStart).replace(/[^\n]+/g, '')}${source.slice(bodyStart)}`
  const inner = attempt(body)
  return 'program' in inner || !inner.loc ? fault : locate(inner, body)
}

function parseSource(source: string): ParsedScript {
  const parsed = attempt(source)
  if ('program' in parsed) return parsed
  if (!parsed.loc) throw new ScriptSyntaxError('The script is nested too deeply to parse')
  // An anonymous function or an object literal is not a valid statement, but is a valid expression.
  const wrapped = attempt(`(${source.trimEnd().replace(/;$/, '')}\n)`)
  if ('program' in wrapped) return wrapped
  // The same applies to an object literal at the end of the script.
  const opening = source.lastIndexOf('\n{') + 1
  const ended =
    opening > 0 &&
    !source.slice(0, opening).trimEnd().endsWith('return') &&
    attempt(`${source.slice(0, opening)};(${source.slice(opening).trimEnd().replace(/;$/, '')}\n)`)
  if (ended && 'program' in ended) return ended

  const { message, loc } = locate(parsed, source)
  const text = source.split('\n')[(loc?.line ?? 0) - 1]?.trim() ?? ''
  const quote = text && text.length < 160 ? ` in: ${text}` : ''
  throw new ScriptSyntaxError(message.replace(/ \(\d+:\d+\)$/, '') + quote, loc?.line)
}

const timed = vm.createContext({})
const doWork = new vm.Script('work()')

/** Converts the script to JavaScript, keeping its line numbers, and parses it. */
export function parseScript(sent: string): ParsedScript {
  const source = unfence(sent)
  try {
    // Only with `<` can valid JavaScript mean something else as TypeScript.
    if (!source.includes('<')) return { code: source, program: parseJavaScript(source) }
  } catch {}
  // The parser backtracks to tell arrows and generics from brackets, which deep nesting makes exponential.
  if ((source.match(/[(<?]/g)?.length ?? 0) < 12) return parseSource(source)
  timed.work = (): ParsedScript => parseSource(source)
  try {
    return doWork.runInContext(timed, { timeout: PARSE_TIMEOUT_MS })
  } catch (error) {
    throw error instanceof ScriptSyntaxError ? error : new ScriptSyntaxError('The script takes too long to parse')
  }
}
