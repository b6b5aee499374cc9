/** Writes the example document of a field, and describes its variables and its result. */
import {
  type GraphQLArgument,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isLeafType,
  isRequiredArgument,
  print,
} from 'graphql'
import type { Schema } from '../../../catalog/model.ts'
import type { FieldPath, Step } from './field-paths.ts'
import {
  canPaginate,
  findConnection,
  getField,
  getFieldType,
  getItemType,
  hasMany,
  isList,
  listFields,
} from './fields.ts'
import { describeFields, describeInput, describeType } from './json-schemas.ts'
import { printSelection } from './selection.ts'

/** An operation's `definition`, as JSON. */
export interface Example {
  document: string
  variables: Schema
  /** The schema of `data`. */
  result: Schema
  isPaginated: boolean
}

const PAGE_SIZE = 50
/** For a list on the way to the field, each item of which has the field again. */
const OUTER_PAGE_SIZE = 10
const MAX_OPTIONAL_ARGUMENTS = 12
const MAX_OUTER_ARGUMENTS = 3

/** A plain list is not given a size, since nothing in the result would show that it was cut off. */
const isPageSize = ({ field }: Step, { name, type }: GraphQLArgument): boolean =>
  name === 'first' && getNamedType(type).name === 'Int' && findConnection(field) !== undefined

function pickArguments(step: Step, isLast: boolean): GraphQLArgument[] {
  const { field } = step
  const isForward = findConnection(field) !== undefined && field.args.some((arg) => isPageSize(step, arg))
  const needed = field.args.filter((arg) => isRequiredArgument(arg) || isPageSize(step, arg))
  const optional = field.args.filter(
    (arg) =>
      !needed.includes(arg) && arg.deprecationReason == null && !(isForward && /^(?:last|before)$/.test(arg.name)),
  )
  if (isLast) return [...needed, ...optional.slice(0, MAX_OPTIONAL_ARGUMENTS)]
  // A field that finds one item by either of two keys can require neither.
  const keys = needed.length > 0 || hasMany(field) ? [] : optional.filter(({ type }) => isLeafType(getNamedType(type)))
  return [...needed, ...keys.slice(0, MAX_OUTER_ARGUMENTS)]
}

/** Collects the variables of one document, under names that are all different. */
class Variables {
  readonly declarations: string[] = []
  readonly #properties = new Map<string, Schema>()
  readonly #required: string[] = []

  get schema(): Schema {
    return { type: ['object'], properties: Object.fromEntries(this.#properties), required: this.#required }
  }

  /** Returns the name of the new variable. */
  add(step: Step, arg: GraphQLArgument): string {
    let { name } = arg
    if (this.#properties.has(name)) name = `${step.field.name}${name.charAt(0).toUpperCase()}${name.slice(1)}`
    while (this.#properties.has(name)) name += '_'
    const size = isPageSize(step, arg) ? Number(arg.defaultValue ?? PAGE_SIZE) : undefined
    const isRequired = isRequiredArgument(arg) && size === undefined
    const written = arg.type !== getNullableType(arg.type) ? arg.astNode?.defaultValue : undefined
    const fallback = size ?? (written && print(written))
    const type = isRequired ? arg.type : getNullableType(arg.type)
    this.declarations.push(`$${name}: ${type}${isRequired || fallback === undefined ? '' : ` = ${fallback}`}`)
    const needsNoNote = size !== undefined || (arg.name === 'after' && canPaginate(step.field))
    this.#properties.set(name, needsNoNote ? { ...describeType(arg.type), default: size } : describeInput(arg))
    if (isRequired) this.#required.push(name)
    return name
  }
}

function printCall(step: Step, isLast: boolean, variables: Variables): string {
  const printed = pickArguments(step, isLast).map((arg) =>
    !isLast && isPageSize(step, arg) ? `${arg.name}: ${OUTER_PAGE_SIZE}` : `${arg.name}: $${variables.add(step, arg)}`,
  )
  return printed.length > 0 ? `${step.field.name}(${printed.join(', ')})` : step.field.name
}

/** Puts what is selected of each item inside a fragment and a connection's own fields, as the step needs. */
function wrapSelection({ field, narrowedTo }: Step, selection: string): string {
  const item = narrowedTo ? ` { __typename ... on ${narrowedTo.name}${selection} }` : selection
  const connection = findConnection(field)
  if (!connection) return item
  const pageInfo = getFieldType(getNamedType(field.type), 'pageInfo')
  const names = ['hasNextPage', 'endCursor'].filter((name) => getField(pageInfo, name))
  const items = connection.itemsPath[0] === 'nodes' ? `nodes${item}` : `edges { node${item} }`
  return ` { ${items}${names.length > 0 ? ` pageInfo { ${names.join(' ')} }` : ''} }`
}

const toObject = (name: string, schema: Schema): Schema => ({
  type: ['object'],
  properties: { [name]: schema },
  required: [name],
})

const toArray = (items: Schema): Schema => ({ type: ['array'], items })

/** Describes an object that holds the step's field, with `item` as its value or as each of its items. */
function wrapResult({ field }: Step, item: Schema, isLast: boolean): Schema {
  const nest = (schema: Schema): Schema => (schema.items ? toArray(nest(schema.items)) : item)
  let value = isList(field.type) ? nest(describeType(field.type)) : item
  const connection = findConnection(field)
  if (connection) {
    const [key] = connection.itemsPath
    const others = listFields(getNamedType(field.type)).filter(({ name }) => isLast && name !== key && name !== 'edges')
    const { properties, required = [] } = describeFields(others)
    const items = toArray(key === 'nodes' ? item : toObject('node', item))
    value = { type: ['object'], properties: { [key]: items, ...properties }, required: [key, ...required] }
  }
  return toObject(field.name, { ...value, ...(field.type === getNullableType(field.type) && { nullable: true }) })
}

export function writeExample(schema: GraphQLSchema, keyword: 'query' | 'mutation', path: FieldPath): Example {
  const last = path.at(-1) as Step
  const target = last.narrowedTo ?? getItemType(last.field)
  const variables = new Variables()
  const calls = path.map((step, at) => printCall(step, at === path.length - 1, variables))
  const selection = path.reduceRight(
    (inner, step, at) => ` { ${calls[at]}${wrapSelection(step, inner)} }`,
    printSelection(schema, target),
  )
  const { declarations } = variables
  return {
    document: `${keyword}${declarations.length > 0 ? `(${declarations.join(', ')})` : ''}${selection}`,
    variables: variables.schema,
    result: path.reduceRight(
      (inner, step, at) => wrapResult(step, inner, at === path.length - 1),
      describeType(target),
    ),
    isPaginated:
      keyword === 'query' && canPaginate(last.field) && !path.slice(0, -1).some(({ field }) => hasMany(field)),
  }
}
