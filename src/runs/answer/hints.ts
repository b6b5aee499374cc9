import type { Clues, ScriptFailure, ScriptStart } from '../../../sandbox/protocol.ts'
import { ERROR_CODES, type Failure } from '../../common/errors.ts'
import { MASKED } from '../../common/masked.ts'
import { nearest } from '../../common/nearest.ts'
import { clip } from '../../common/values.ts'

export const MASKED_HINT = `Values in a response matched a credential and were masked: the script saw "${MASKED}" in their place, so whatever it compared or computed from them may be wrong.`

export const DECLINED_HINT = 'Ask the user what they want instead.'

const HOST_GLOBALS =
  /^(fetch|require|import|process|axios|XMLHttpRequest|WebSocket|Deno|Bun|module|exports|window|codemode|tools|client|env)$/
const REPLACEMENTS = new Map([
  ['Buffer', 'Use Uint8Array, TextEncoder, TextDecoder, atob and btoa.'],
  ['FormData', 'Pass a plain object as body; a file in it is { filename, contentType, data }.'],
  ['Blob', 'A file is a Uint8Array, a string, or { filename, contentType, data }.'],
  ['File', 'A file is a Uint8Array, a string, or { filename, contentType, data }.'],
  ['setInterval', 'Loop with await sleep(ms).'],
  ['performance', 'Use Date.now().'],
  ['spec', 'The spec is not in the sandbox. Use the search tool, or await catalog.search(query).'],
  ['search', 'Use await catalog.search(query).'],
])
const TAKES_ARGUMENTS = /^\s*(export default )?(async\s*)?(function\s*\w*\s*)?\(\s*[\w{]/
const ENVELOPE = /\.(data|result|body|json)\b/g

const listNames = (names: string[]): string => names.slice(0, 8).join(', ') + (names.length > 8 ? ', …' : '')

const EXAMPLE_CALLS = {
  openapi: "get('/path', { query })",
  mcp: "call('tool_name', args)",
  graphql: 'graphql(document, variables)',
}

function usageHint({ apis, kinds = {} }: ScriptStart): string {
  const [first = 'api'] = apis
  const example = `await ${first}.${EXAMPLE_CALLS[kinds[first] ?? 'openapi']}`
  return apis.length > 1
    ? `Call an API through its global (${listNames(apis)}): ${example}.`
    : `Call the API: ${example}.`
}

function unknownNameHint(name: string, script: ScriptStart): string {
  if (HOST_GLOBALS.test(name)) return `Scripts have no network, modules or environment. ${usageHint(script)}`
  const near = nearest(name, script.apis)
  return REPLACEMENTS.get(name) ?? (near ? `Did you mean ${near}?` : `Each script starts afresh. ${usageHint(script)}`)
}

function unknownMethodHint(owner: string, name: string, script: ScriptStart): string | undefined {
  if (owner === 'recipes') return `The recipes are: ${listNames(script.recipes) || 'none'}.`
  if (name === 'paginate') return 'Await paginate for the array, or use for await.'
  if (owner !== 'api' && !script.apis.includes(owner)) return undefined
  const api = script.apis.includes(owner) ? owner : (script.apis[0] ?? owner)
  const kind = script.kinds?.[api]
  if (kind === 'graphql') return `${owner} has graphql(document, variables) and paginate(document, { variables, max }).`
  if (kind === 'mcp') return undefined
  return `${owner} has get, post, put, patch, delete, head, paginate and request, which take a path: ${owner}.get('/path').`
}

function findWrongEnvelope(code: string, shape: string): string | undefined {
  return [...code.matchAll(ENVELOPE)].find(([, field]) => !shape.includes(` ${field}:`))?.[0]
}

/** Explains an empty result, if the script shows a likely cause. */
export function emptyHint(code: string, clues: Clues): string | undefined {
  if (clues.unawaited > 0) return 'The script returned before its calls had ended. Await them: forEach does not wait.'
  const { lastResponse } = clues
  // A wrong field name fails silently only if it has a fallback, as in `response.data ?? []`.
  const guarded = code.match(/\.\w+\s*(\?[?.]|\|\|)/g)?.join() ?? ''
  return lastResponse && findWrongEnvelope(guarded, lastResponse.shape) && shapeHint(code, clues)
}

/** Describes the last response, for a script that assumed the wrong shape. */
export function shapeHint(code: string, { lastResponse, unawaited }: Clues): string | undefined {
  const hints = unawaited > 0 ? ['A call was not awaited.'] : []
  if (lastResponse) {
    const guessed = findWrongEnvelope(code, lastResponse.shape)
    if (guessed) hints.push(`Calls return the parsed body itself, with no ${guessed} around it.`)
    hints.push(`${lastResponse.request} gave ${lastResponse.shape}`)
  }
  return hints.join(' ') || undefined
}

function chooseHint({ code, message }: ScriptFailure, script: ScriptStart, clues?: Clues): string | undefined {
  if (code === 'out_of_memory')
    return 'Keep less at once: use for await with paginate, and keep only the fields you need.'
  const name = /(?:^ReferenceError: |^)([\w$]+) is not (?:defined|available)/.exec(message)?.[1]
  // "Not supported" is V8's whole message for a dynamic import.
  if (name || message === 'Not supported') return unknownNameHint(name ?? 'import', script)
  if (code === 'syntax_error') return 'Send JavaScript or TypeScript, and end with return and the result.'
  if (code !== 'script_error') return undefined
  if (message.includes('"" is not a function') && script.code.includes('```'))
    return 'Send the code alone, with no prose around it.'
  const [, owner = '', method = ''] =
    /([\w$]+)\.([\w$]+)(?:\(\.\.\.\)\S*)? is not (?:a function|iterable)/.exec(message) ?? []
  if (TAKES_ARGUMENTS.test(script.code) && /undefined/.test(message) && !clues?.lastResponse) {
    return `The script's function is called with no arguments. ${usageHint(script)}`
  }
  const isShapeError = /^(TypeError|RangeError: Invalid|SyntaxError)/.test(message)
  return unknownMethodHint(owner, method, script) ?? (isShapeError && clues ? shapeHint(script.code, clues) : undefined)
}

/** Converts a sandbox failure for the agent, adding its line in the submitted code and a hint on what to do. */
export function explainFailure(failure: ScriptFailure, script: ScriptStart, clues?: Clues): Failure {
  const { stack = '' } = failure
  const line = failure.line ?? Number(/[ (]script:(\d+):\d+/.exec(stack)?.[1])
  const [, recipe, recipeLine] = /[ (]recipe:([^\s:]+):(\d+):\d+/.exec(stack) ?? []
  const hint = failure.hint ?? chooseHint(failure, script, clues)
  return {
    code: ERROR_CODES.find((code) => code === failure.code) ?? 'script_error',
    message: clip(failure.message, 2000) + (recipe ? ` (in recipe ${recipe}, line ${recipeLine})` : ''),
    ...(hint && { hint: clip(hint, 2000) }),
    ...(line > 0 && { line: Math.min(line, script.code.split('\n').length) }),
  }
}
