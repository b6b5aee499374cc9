/** Chooses the few fields that an example document selects. */
import {
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isLeafType,
  isRequiredArgument,
  isUnionType,
} from 'graphql'
import {
  ERRORS_FIELD,
  type Field,
  findConnection,
  getField,
  getFieldType,
  isList,
  listFields,
  SUCCESS_FIELD,
} from './fields.ts'

/** How many scalars are selected at each level of nesting. */
const MAX_SCALARS = [6, 3, 2]
const MAX_OBJECTS = 2
const MAX_SUBTYPES = 3

/** From the most useful names to the least. Any other name comes after these. */
const USEFUL_NAMES = [
  /^(?:id|success|successful|ok|affected_?rows)$/i,
  /^(?:name|title|login|username|number|key|identifier|slug|message|text|path|field)$/i,
  /^(?:state|status|code|type|count|total|total_?count|amount|value|summary|body|description)$/i,
  /^(?:url|created_?at)$/i,
  /(?:name|title|count|total|amount|date|At|_at)$|^total/,
]
/** Fields that are costly to compute, or of no use to a script. */
const CLUTTER = /html|^clientMutationId$|^viewer[A-Z]|^_|resourcePath$/i
/** A mutation's result may repeat who made it. */
const CALLER = /^(?:actor|viewer)$/

function rankName({ name }: Field): number {
  const rank = USEFUL_NAMES.findIndex((pattern) => pattern.test(name))
  return rank < 0 ? USEFUL_NAMES.length : rank
}

const isPlain = ({ args, deprecationReason }: Field): boolean =>
  deprecationReason == null && !args.some(isRequiredArgument)

function pickScalars(type: GraphQLNamedType, depth: number): Field[] {
  return listFields(type)
    .filter((field) => isPlain(field) && isLeafType(getNamedType(field.type)) && !CLUTTER.test(field.name))
    .sort((a, b) => rankName(a) - rankName(b))
    .slice(0, MAX_SCALARS[depth])
}

/** Fields of one name must have one type in all fragments, so a field that would differ is left out. */
function selectSubtypes(schema: GraphQLSchema, type: GraphQLNamedType, depth: number): string[] {
  if (!isUnionType(type)) return []
  const types = new Map<string, string>()
  const fits = ({ name, type }: Field): boolean => {
    if (!types.has(name)) types.set(name, String(type))
    return types.get(name) === String(type)
  }
  return schema
    .getPossibleTypes(type)
    .slice(0, MAX_SUBTYPES)
    .flatMap((subtype) => {
      const names = pickScalars(subtype, Math.min(depth + 1, MAX_SCALARS.length - 1)).filter(fits)
      return names.length > 0 ? `... on ${subtype.name} { ${names.map(({ name }) => name).join(' ')} }` : []
    })
}

/** An object that has little of its own, such as a mutation's result or an edge, is there for the objects in it. */
function isWrapper(scalars: Field[], depth: number): boolean {
  const own = scalars.filter(({ name }) => !SUCCESS_FIELD.test(name) && name !== 'cursor')
  return depth === 0 ? own.length < 3 && !own.some(({ name }) => name === 'id') : own.length === 0
}

function pickObjects(schema: GraphQLSchema, type: GraphQLNamedType, scalars: Field[], depth: number): Field[] {
  const objects = listFields(type).filter((field) => {
    const inner = getNamedType(field.type)
    const isCostly = findConnection(field) || (isList(field.type) && field.args.length > 0)
    return isPlain(field) && !isLeafType(inner) && !isCostly && inner !== schema.getQueryType()
  })
  const errors = objects.filter(({ name }) => ERRORS_FIELD.test(name))
  if (!isWrapper(scalars, depth)) return depth === 0 && !getField(type, 'id') ? errors : []
  const repeatsNode = (edge: Field): boolean =>
    objects.some(({ type }) => getNamedType(type) === getFieldType(getNamedType(edge.type), 'node'))
  const useful = objects.filter((field) => !errors.includes(field) && !CALLER.test(field.name) && !repeatsNode(field))
  const single = useful.filter((field) => !isList(field.type))
  return [...(single.length > 0 ? single : useful).slice(0, MAX_OBJECTS), ...errors]
}

/** Returns a selection set with a space before it, or nothing for a scalar. */
export function printSelection(schema: GraphQLSchema, type: GraphQLNamedType, depth = 0): string {
  if (isLeafType(type)) return ''
  const scalars = pickScalars(type, depth)
  const objects = depth < MAX_SCALARS.length - 1 ? pickObjects(schema, type, scalars, depth) : []
  const parts = [
    ...scalars.map(({ name }) => name),
    ...objects.map((field) => field.name + printSelection(schema, getNamedType(field.type), depth + 1)),
    ...(depth < MAX_SCALARS.length - 1 ? selectSubtypes(schema, type, depth) : []),
  ]
  if (isAbstractType(type) || parts.length === 0) parts.unshift('__typename')
  return ` { ${parts.join(' ')} }`
}
