import vm from 'node:vm'

const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/))

const KEYWORDS = words(`
  arguments async await break case catch class const continue debugger default delete do else enum export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield`)

const SCRIPT_GLOBALS = words(`
  ask atob btoa catalog clearTimeout console crypto display exports fetch queueMicrotask recipes require results
  setTimeout sleep structuredClone TextDecoder TextEncoder URL URLSearchParams`)

/** The sandbox may run a newer JavaScript engine than the gateway, so `globalThis` here may lack these. */
const LATER_BUILT_INS = words('AsyncDisposableStack DisposableStack Float16Array Iterator SuppressedError Temporal')

const isBuiltIn = (name: string): boolean =>
  LATER_BUILT_INS.has(name) || (name in globalThis && vm.runInNewContext('name in globalThis', { name }) === true)

function findProblem(name: string): string | undefined {
  if (!/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)) return 'is not a JavaScript identifier'
  if (KEYWORDS.has(name)) return 'is a JavaScript keyword'
  if (SCRIPT_GLOBALS.has(name)) return 'is taken by a global that scripts have'
  return isBuiltIn(name) ? 'is taken by a JavaScript built-in' : undefined
}

/** Converts `text` to the closest valid API name. */
export function toApiName(text: string): string {
  const [first = 'api', ...rest] = text.match(/(?:\p{ID_Start}|\p{Nd})+/gu) ?? []
  const name = first + rest.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
  if (/^\p{Nd}/u.test(name)) return `api${name}`
  return findProblem(name) ? `${name}Api` : name
}

/** Returns why scripts cannot use `name` for an API, or undefined if they can. */
export function findNameProblem(name: string): string | undefined {
  const fault = findProblem(name)
  return fault && `cannot be the API's global in scripts: the name ${fault}. Try "${toApiName(name)}".`
}
