import vm from 'node:vm'
import { Ajv, AjvJsonSchemaValidator, addFormats } from '@modelcontextprotocol/server/validators/ajv'
import { errorCode, KeyholeError } from '../common/errors.ts'
import { nearest } from '../common/nearest.ts'
import { clip, isRecord } from '../common/values.ts'
import { formatRecipeReference } from './recipe-name.ts'

type Fault = NonNullable<InstanceType<typeof Ajv>['errors']>[number]

const MOST_FAULTS = 5
const MOST_NAMES = 30
const CHECK_MS = 250
const DRAFT_7 = 'http://json-schema.org/draft-07/schema#'

const show = (value: unknown): string => clip(JSON.stringify(value) ?? 'undefined', 60)
const list = (values: unknown[]): string =>
  values.slice(0, MOST_NAMES).map(show).join(', ') + (values.length > MOST_NAMES ? ', …' : '')
const listKeys = (value: unknown): string[] => (isRecord(value) ? Object.keys(value) : [])
const didYouMean = (name: string | undefined): string => (name ? ` (did you mean ${show(name)}?)` : '')

function describe({ instancePath, keyword, params, message, data, schema, parentSchema }: Fault): string {
  const place = clip(`input${instancePath.replaceAll('/', '.')}`, 100)
  const declared = listKeys(parentSchema?.properties)
  if (keyword === 'required') {
    const strangers = listKeys(data).filter((key) => !declared.includes(key))
    const refused = parentSchema?.additionalProperties === false
    const given = !refused && nearest(params.missingProperty, strangers.slice(0, MOST_NAMES))
    return `${place}.${params.missingProperty} is required${given ? ` (given as ${show(given)}?)` : ''}`
  }
  if (keyword === 'additionalProperties') {
    const name = params.additionalProperty
    return `${place} has no field ${show(name)}${didYouMean(nearest(name, declared))}`
  }
  if (keyword === 'enum' && Array.isArray(schema)) {
    const meant = typeof data === 'string' ? nearest(data, schema.map(String)) : undefined
    return `${place} must be one of ${list(schema)}, not ${show(data)}${didYouMean(meant)}`
  }
  return `${place} ${keyword === 'const' ? `must be ${show(schema)}` : message}, not ${show(data)}`
}

function outline({ properties, required }: Record<string, unknown>): string | undefined {
  const needed = Array.isArray(required) ? required : []
  const fields = listKeys(properties).map((key) => (needed.includes(key) ? key : `${key}?`))
  return fields.length > 0 ? `{ ${clip(fields.join(', '), 400)} }` : undefined
}

const guard = { context: vm.createContext(), script: new vm.Script('work()') }

/** A `pattern` or `uniqueItems` can take very long on a script's input, and only `vm` can interrupt it. */
function runWithTimeout<T>(work: () => T): T {
  guard.context.work = work
  try {
    return guard.script.runInContext(guard.context, { timeout: CHECK_MS })
  } finally {
    guard.context.work = undefined
  }
}

/** The SDK's validator knows every dialect but returns only a message. Its draft 7 engine supplies the details. */
const explainer = new Ajv({ strict: false, allErrors: true, verbose: true, addUsedSchema: false, logger: false })
addFormats(explainer)

/** Compiles a recipe's `input` into its `checkInput`. Throws if it is not a valid JSON Schema. */
export function compileInputCheck(name: string, schema: Record<string, unknown>): (input: unknown) => void {
  if (schema.$async) throw new Error('$async is not supported')
  const explain = explainer.compile({ ...schema, $schema: DRAFT_7 })
  const validate = new AjvJsonSchemaValidator().getValidator(schema)
  const call = `${formatRecipeReference(name)}(${outline(schema) ?? 'input'})`

  function findProblems(input: unknown): string[] {
    const { valid, errorMessage } = validate(input)
    if (valid) return []
    if (explain(input)) return [clip(errorMessage.replace(/(^|, )data/g, '$1input'), 400)]
    return [...new Set(explain.errors?.slice(0, MOST_FAULTS).map(describe))]
  }

  return (input) => {
    let faults: string[]
    try {
      faults = runWithTimeout(() => findProblems(input === undefined && schema.type === 'object' ? {} : input))
    } catch (error) {
      const slow = errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' || !(error instanceof Error)
      faults = [slow ? `checking it took more than ${CHECK_MS} ms` : 'it is nested too deeply']
    }
    if (faults.length === 0) return
    const message = `The input of recipe ${name} does not fit: ${faults.join('; ')}`
    const hint = `Call ${call}. search({ query: ${show(name)} }) gives the types.`
    throw new KeyholeError('invalid_request', message, hint)
  }
}
