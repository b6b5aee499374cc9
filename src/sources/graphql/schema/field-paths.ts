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
import { type Field, getField, getItemType, hasMany, isList, listFields } from './fields.ts'

export interface Step {
  field: Field
  /** The one type of an interface or a union that the path goes on with. */
  narrowedTo?: GraphQLObjectType
}

export type FieldPath = Step[]

interface PricedPath {
  path: FieldPath
  cost: number
}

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
const MAX_NEAR_COST = 2 * COSTS.lookup
/** An interface or a union with more types than this says little about what a field gives. */
export const MAX_NARROW_TYPES = 12
const MAX_PATHS_PER_TYPE = 3
const MAX_NAMESPACE_DEPTH = 3
const MAX_NAMESPACED_PATHS = 20_000
const NAMESPACE_NAME = /(?:[Mm]utations?|Ops|Operations|Namespace|Actions)$/

const getTarget = ({ field, narrowedTo }: Step): GraphQLNamedType => narrowedTo ?? getItemType(field)

const toSingular = (name: string): string => name.toLowerCase().replace(/_|s$/g, '')

const isNamedAfterType = (field: Field): boolean => toSingular(getItemType(field).name).endsWith(toSingular(field.name))

function computeCost(field: Field): number {
  const isLookup = field.args.some(isRequiredArgument) || isNamedAfterType(field)
  const cost = hasMany(field) ? COSTS.list : isLookup && field.args.length > 0 ? COSTS.lookup : COSTS.related
  return cost + (field.deprecationReason == null ? 0 : COSTS.deprecated)
}

export const listSubtypes = (schema: GraphQLSchema, type: GraphQLNamedType): readonly GraphQLObjectType[] =>
  isAbstractType(type)
    ? schema.getPossibleTypes(type).filter((one) => isObjectType(one) && one !== schema.getQueryType())
    : []

/** Whether a type's fields are worth listing below a further path: `viewer` beside `user`, or `team.board` beside `user.board`. */
function isAsGood({ path, cost }: PricedPath, cheapest: PricedPath): boolean {
  const last = path.at(-1) as Step
  if (last.narrowedTo || path.length > 2) return false
  if (path.length === 1) return last.field.args.length === 0 && cost <= COSTS.related
  return cost === cheapest.cost && last.field.name === cheapest.path.at(-1)?.field.name
}

/** Finds the cheapest path to each type, by Dijkstra's algorithm with one queue for each cost. */
function findCheapestPaths(schema: GraphQLSchema, root: GraphQLObjectType): PricedPath[] {
  const queues = Array.from({ length: MAX_COST + 1 }, (): FieldPath[] => [])
  const reached = new Map<GraphQLNamedType, PricedPath[]>()
  const paths: PricedPath[] = []

  function offerFields(path: FieldPath, type: GraphQLNamedType, cost: number): void {
    for (const field of listFields(type)) {
      const target = getItemType(field)
      if (isCompositeType(target) && target !== root && !reached.has(target))
        queues[cost + computeCost(field)]?.push([...path, { field }])
    }
  }

  offerFields([], root, 0)
  for (const [cost, queue] of queues.entries()) {
    for (const path of queue) {
      const last = path.at(-1) as Step
      const type = getTarget(last)
      const earlier = reached.get(type) ?? []
      if (earlier[0] && (earlier.length >= MAX_PATHS_PER_TYPE || !isAsGood({ path, cost }, earlier[0]))) continue
      reached.set(type, [...earlier, { path, cost }])
      const subtypes = listSubtypes(schema, type)
      // An interface adds nothing if each of its types already has a path.
      if (path.length > 1 && subtypes.length > 0 && subtypes.every((subtype) => reached.has(subtype))) continue
      paths.push({ path, cost })
      offerFields(path, type, cost)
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
  const leadingFields = new Set(cheapest.map(({ path }) => path.at(-1)?.field))
  const rootTypes = new Set(listFields(root).map(getItemType))

  /** A plain reference such as `author` is otherwise shown only among the fields of its parent. */
  function isWorthListing(field: Field, isNearRoot: boolean): boolean {
    const type = getNamedType(field.type)
    if (field.args.length > 0 || leadingFields.has(field)) return true
    if (!isCompositeType(type)) return false
    return hasMany(field) || (isNearRoot && !(rootTypes.has(type) && isNamedAfterType(field)))
  }

  for (const { path, cost } of cheapest) {
    const last = path.at(-1) as Step
    if (last.narrowedTo) yield path
    const isNearRoot = cost <= MAX_NEAR_COST || (path.length === 1 && !last.narrowedTo)
    for (const field of listFields(getTarget(last))) if (isWorthListing(field, isNearRoot)) yield [...path, { field }]
  }
}

/** Whether a field of `Mutation` only groups other mutations, as `issues` does in `issues { create(…) }`. */
function isNamespace(field: Field): boolean {
  const type = getNamedType(field.type)
  if (!isObjectType(type) || isList(field.type)) return false
  const fields = listFields(type)
  const withArguments = fields.filter(({ args }) => args.length > 0).length
  if (NAMESPACE_NAME.test(type.name)) return withArguments > 0
  return field.args.length === 0 && !getField(type, 'id') && withArguments > fields.length / 2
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
