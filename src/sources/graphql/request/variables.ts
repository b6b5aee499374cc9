import { coerceInputValue, isInputType, isNonNullType, typeFromAST } from 'graphql'
import type { Schema } from '../../../catalog/model.ts'
import { FileHandle } from '../../../common/file-handle.ts'
import { clip, isRecord } from '../../../common/values.ts'
import { invalid, suggestName } from '../../arguments/errors.ts'
import { writeJson } from '../../arguments/json.ts'
import { refuseLostDigits } from '../../arguments/lost-digits.ts'
import type { Api } from '../api.ts'
import { describeType } from '../schema/json-schemas.ts'
import type { ParsedDocument } from './document.ts'
import { MAX_PROBLEMS, reportProblems } from './validation.ts'

type Variables = Record<string, unknown>

const HINT = 'Nothing was sent. Search for an input type by its name to see its fields.'

/** Refuses the values that JSON would silently turn into something else. */
function refuseUnwritable(value: unknown, name: string): void {
  if (typeof value === 'number' && !Number.isFinite(value))
    throw invalid(`$${clip(name, 60)} holds ${value}, which JSON cannot express.`)
  if (value instanceof FileHandle)
    throw invalid(`$${clip(name, 60)} holds a file, and GraphQL uploads are not supported.`, 'Pass text or bytes.')
  if (Array.isArray(value) || isRecord(value)) for (const item of Object.values(value)) refuseUnwritable(item, name)
}

/** A server would ignore such a variable, and so answer as if a filter had not been given. */
function refuseUndeclared(variables: Variables, declared: string[]): void {
  const known = new Set(declared)
  const name = Object.keys(variables).find((key) => variables[key] !== undefined && !known.has(key))
  if (name === undefined) return
  throw invalid(
    `The document declares no variable $${clip(name, 60)}. ${suggestName(name, declared)}`,
    'Declare it in the document and pass it to an argument, or leave it out.',
  )
}

function checkValues({ schema }: Api, { operation }: ParsedDocument, values: Variables): void {
  const problems: string[] = []
  const report = (problem: string): void => {
    if (problems.push(problem) >= MAX_PROBLEMS) reportProblems(problems, HINT)
  }
  for (const definition of operation.variableDefinitions ?? []) {
    const name = definition.variable.name.value
    const type = typeFromAST(schema, definition.type)
    if (!isInputType(type)) continue
    if (Object.hasOwn(values, name)) {
      coerceInputValue(values[name], type, (path, _value, { message }) =>
        report(`${[`$${name}`, ...path].join('.')}: ${message.replace(/(?<![.?])$/, '.')}`),
      )
    } else if (isNonNullType(type) && !definition.defaultValue) report(`The variable $${name} (${type}) is required.`)
  }
  reportProblems(problems, HINT)
}

/** Checks the variables, and writes them as JSON in which large integers are exact. */
export function writeVariables(api: Api, document: ParsedDocument, variables: Variables, validate: boolean): string {
  const declared = new Map(
    document.operation.variableDefinitions?.map((definition): [string, Schema] => {
      const type = typeFromAST(api.schema, definition.type)
      return [definition.variable.name.value, type ? describeType(type) : {}]
    }),
  )
  if (validate) refuseUndeclared(variables, [...declared.keys()])
  for (const [name, value] of Object.entries(variables)) {
    refuseUnwritable(value, name)
    if (validate) refuseLostDigits(api.catalog, { label: `$${name}`, name, value, schema: declared.get(name) })
  }
  const json = writeJson(variables, [{ type: ['object'], properties: Object.fromEntries(declared) }], api.catalog)
  if (validate) checkValues(api, document, JSON.parse(json))
  return json
}
