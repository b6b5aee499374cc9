import { type AnyNode, type Program, parse } from 'acorn'
import { type Transform, transform } from 'sucrase'
import { standaloneSchema } from '../catalog/json-schema.ts'
import { errorMessage } from '../common/errors.ts'
import { isRecord } from '../common/values.ts'
import { constantValue, findConstants } from './constants.ts'
import type { SourceFile } from './folder.ts'
import { compileInputCheck } from './recipe-input.ts'
import { keyName, RecipeFault } from './syntax.ts'
import type { Recipe } from './types.ts'

const STATIC_ADVICE = 'Build it from literals and top-level constants: it is read without running the file'

/** A schema with none of these accepts anything. Most likely, its author left out `properties`. */
const SHAPING_KEYWORDS = ['type', 'enum', 'const', '$ref', 'allOf', 'anyOf', 'oneOf', 'items']

/** Sucrase keeps every line where it was. */
function convert(source: string, transforms: Transform[]): string {
  try {
    return transform(source, { transforms, disableESTransforms: true }).code
  } catch (error) {
    // Sucrase reports any error in an arrow function's body at the arrow. Compiling the body alone finds the real line.
    const at = isRecord(error) && typeof error.pos === 'number' ? error.pos : source.length
    const arrow = /^\s*(?::[^=]*)?=>\s*(?=\{)/.exec(source.slice(at))
    if (arrow) {
      const body = at + arrow[0].length
      convert(`${source.slice(0, body).replace(/[^\n]+/g, '')}async function body() ${source.slice(body)}`, transforms)
    }
    throw error
  }
}

/** Maps each export to its local name, and `default` to its declaration. */
function findExports(program: Program): Map<string | undefined, AnyNode> {
  const exported = new Map<string | undefined, AnyNode>()
  for (const node of program.body) {
    if (node.type === 'ExportDefaultDeclaration') exported.set('default', node.declaration)
    if (node.type !== 'ExportNamedDeclaration') continue
    for (const specifier of node.specifiers) exported.set(keyName(specifier.exported), specifier.local)
    if (node.declaration?.type !== 'VariableDeclaration') continue
    for (const { id } of node.declaration.declarations) exported.set(keyName(id), id)
  }
  return exported
}

function toFunctionBody(source: string): string {
  const code = convert(source, ['typescript', 'imports'])
  try {
    parse(code, { ecmaVersion: 'latest' })
    return code
  } catch (error) {
    // The file parsed as a module, so it uses what only modules have.
    const message = '`import.meta`, and `await` outside a function, cannot be used in a recipe'
    throw Object.assign(new SyntaxError(message), { loc: isRecord(error) && error.loc })
  }
}

function build({ name, file, text }: SourceFile, warn: (fault: unknown, outcome: string) => void): Recipe {
  const source = text.replace(/^#!/, '//')
  const javascript = convert(source, ['typescript'])
  const program = parse(javascript, { ecmaVersion: 'latest', sourceType: 'module', locations: true })
  const code = toFunctionBody(source)
  const exported = findExports(program)
  const main = exported.get('default')
  if (!main || /^(Literal|Object|Array|Class|Template)/.test(main.type)) {
    throw new RecipeFault('expected `export default async function (input) { … }`', main)
  }

  const constants = findConstants(program)
  function read(key: string): unknown {
    const node = exported.get(key)
    try {
      return node && constantValue(node, constants)
    } catch (error) {
      if (error instanceof RecipeFault)
        error.message = `\`${key}\` cannot be read, as ${error.message}. ${STATIC_ADVICE}`
      throw error
    }
  }

  function readDescription(): string {
    try {
      const value = read('description')
      if (typeof value === 'string' && value.trim()) return value.trim()
      throw new RecipeFault("expected `export const description = '…'`", exported.get('description'))
    } catch (fault) {
      warn(fault, 'search finds this recipe by its name only')
      return name.replace(/[-_]+/g, ' ')
    }
  }

  const written = read('input') ?? { properties: {} }
  if (!isRecord(written)) throw new RecipeFault('`input` must be a JSON Schema object', exported.get('input'))
  const inputSchema = written.properties ? { type: 'object', ...written } : written
  try {
    const checkInput = compileInputCheck(name, inputSchema)
    if (Object.keys(inputSchema).length > 0 && !SHAPING_KEYWORDS.some((keyword) => keyword in inputSchema)) {
      const expected = "expected `input` to be a JSON Schema, like { type: 'object', properties: { … } }"
      warn(new RecipeFault(expected, exported.get('input')), 'any input is accepted')
    }
    const description = readDescription()
    return { name, file, description, inputSchema, input: standaloneSchema(inputSchema), code, checkInput }
  } catch (error) {
    const reason = errorMessage(error).replace(/^schema is invalid: data(.*?)(, data.*)?$/, 'input$1')
    throw new RecipeFault(`\`input\` is not a valid JSON Schema: ${reason}`, exported.get('input'))
  }
}

function findErrorLine(fault: unknown): unknown {
  if (fault instanceof RecipeFault) return fault.line
  return isRecord(fault) && isRecord(fault.loc) ? fault.loc.line : undefined
}

/** Reads a recipe from its syntax tree. If it is unusable, this adds a warning and returns undefined. */
export function compileRecipe(source: SourceFile, warnings: string[]): Recipe | undefined {
  const warn = (fault: unknown, outcome: string): void => {
    const place = [source.file, findErrorLine(fault)].filter(Boolean).join(':')
    warnings.push(`${place}: ${outcome}: ${errorMessage(fault).replace(/ \(\d+:\d+\)$/, '')}`)
  }
  try {
    return build(source, warn)
  } catch (fault) {
    warn(fault, fault instanceof RecipeFault ? 'recipe left out' : 'recipe left out, as it does not compile')
    return undefined
  }
}
