/**
 * Chooses the fields that search can find. A schema has endless paths, so the fields of each type are listed only below
 * the cheapest path to that type. The work therefore grows with the size of the schema, whatever cycles it has.
 */
import {
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isObjectType,
  isRequiredArgument,
} from 'graphql'
import { type Field, getItemType, hasMany, isList, listFields } from './fields.ts'

export interface Step {
  field: Field
  /** The one type of an interface or a union that the path goes on with. */
  narrowedTo?: GraphQLObjectType
}

export type FieldPath = Step[]

/** What a step adds to the cost of a path. The best step gives the one item that the caller asks for. */
const COSTS = {
  /** The field is named after its type, as in `issue(number: 1): Issue`. */
  lookup: 2,
  /** The field gives one particular item, as `latestRelease` does. */
  related: 3,
  /** Nothing below a list can be paginated, and it is fetched for every item. */
  list: 8,
  deprecated: 12,
  narrowing: 1,
  /** A field such as `node(id)` leads to nearly any type, but only with an id from another call. */
  wideNarrowing: 5,
}
const MAX_COST = 40
const MAX_NARROW_TYPES = 12
/** So many root fields of one type list its fields, as both `user` and `viewer` do. */
const MAX_ROOTS_PER_TYPE = 2
const MAX_NAMESPACE_DEPTH = 3
const MAX_NAMESPACED_PATHS = 20_000
const NAMESPACE_NAME = /(?:mutations?|ops|operations|namespace|actions)$/i

const getTarget = ({ field, narrowedTo }: Step): GraphQLNamedType => narrowedTo ?? getItemType(field)

const toLetters = (name: string): string => name.toLowerCase().replaceAll('_', '')

function computeCost(field: Field): number {
  const isLookup =
    field.args.some(isRequiredArgument) || toLetters(getItemType(field).name).endsWith(toLetters(field.name))
  const cost = hasMany(field) ? COSTS.list : isLookup && field.args.length > 0 ? COSTS.lookup : COSTS.related
  return cost + (field.deprecationReason == null ? 0 : COSTS.deprecated)
}

const listSubtypes = (schema: GraphQLSchema, type: GraphQLNamedType): readonly GraphQLObjectType[] =>
  isAbstractType(type) ? schema.getPossibleTypes(type).filter(isObjectType) : []

/** Finds the cheapest path to each type, by Dijkstra's algorithm with one queue for each cost. */
function findCheapestPaths(schema: GraphQLSchema, root: GraphQLObjectType): FieldPath[] {
  const queues = Array.from({ length: MAX_COST + 1 }, (): FieldPath[] => [])
  const reached = new Map<GraphQLNamedType, { cost: number; count: number }>([[root, { cost: -Infinity, count: 1 }]])
  const paths: FieldPath[] = []

  function offerFields(path: FieldPath, type: GraphQLNamedType, cost: number): void {
    for (const field of listFields(type)) {
      const target = getItemType(field)
      if (isCompositeType(target) && !reached.has(target)) queues[cost + computeCost(field)]?.push([...path, { field }])
    }
  }

  offerFields([], root, 0)
  for (const [cost, queue] of queues.entries()) {
    for (const path of queue) {
      const last = path.at(-1) as Step
      const type = getTarget(last)
      const earlier = reached.get(type)
      const isSecondRoot =
        path.length === 1 && !last.narrowedTo && cost <= COSTS.related && last.field.args.length === 0
      if (earlier && !(isSecondRoot && type !== root && earlier.count < MAX_ROOTS_PER_TYPE)) continue
      reached.set(type, { cost, count: (earlier?.count ?? 0) + 1 })
      paths.push(path)
      offerFields(path, type, cost)
      const subtypes = listSubtypes(schema, type)
      const narrowed = queues[cost + (subtypes.length > MAX_NARROW_TYPES ? COSTS.wideNarrowing : COSTS.narrowing)]
      for (const narrowedTo of subtypes) narrowed?.push([...path.slice(0, -1), { ...last, narrowedTo }])
    }
  }
  return paths
}

/** Lists the root fields of `Query`, and the fields below them that take arguments or lead to other objects. */
export function* listQueryPaths(schema: GraphQLSchema): Generator<FieldPath> {
  const root = schema.getQueryType()
  if (!root) return
  for (const field of listFields(root)) {
    yield [{ field }]
    const subtypes = listSubtypes(schema, getItemType(field))
    if (subtypes.length <= MAX_NARROW_TYPES) for (const narrowedTo of subtypes) yield [{ field, narrowedTo }]
  }
  const cheapest = findCheapestPaths(schema, root)
  const leadingFields = new Set(cheapest.map((path) => path.at(-1)?.field))
  for (const path of cheapest) {
    const last = path.at(-1) as Step
    if (last.narrowedTo) yield path
    for (const field of listFields(getTarget(last))) {
      const isObject = isCompositeType(getNamedType(field.type))
      // Far from the root, a plain reference such as `author` is only shown among the fields of its parent.
      const isNear = path.length === 1 && !last.narrowedTo
      if (field.args.length > 0 || (isObject && (isNear || hasMany(field) || leadingFields.has(field))))
        yield [...path, { field }]
    }
  }
}

/** Whether a field of `Mutation` only groups other mutations, as `issues` does in `issues { create(…) }`. */
function isNamespace(field: Field): boolean {
  const type = getNamedType(field.type)
  if (!isObjectType(type) || isList(field.type)) return false
  const fields = listFields(type)
  if (NAMESPACE_NAME.test(type.name)) return fields.some(({ args }) => args.length > 0) || field.args.length === 0
  return field.args.length === 0 && fields.filter(({ args }) => args.length > 0).length > fields.length / 2
}

export function listMutationPaths(schema: GraphQLSchema): FieldPath[] {
  const paths: FieldPath[] = []
  const queue = listFields(schema.getMutationType()).map((field): FieldPath => [{ field }])
  for (const path of queue) {
    const { field } = path.at(-1) as Step
    const hasRoom = path.length <= MAX_NAMESPACE_DEPTH && queue.length < MAX_NAMESPACED_PATHS
    const members = hasRoom && isNamespace(field) ? listFields(getNamedType(field.type)) : []
    if (members.length === 0) paths.push(path)
    for (const member of members) queue.push([...path, { field: member }])
  }
  return paths
}
