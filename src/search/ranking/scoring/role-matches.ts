import { FIELD } from '../indexing/format.ts'
import type { QueryTerm } from './query-terms.ts'

/** How surely, from 0 to 1, each part of the sentence stands in each place of an operation. */
export const createRoleMatches = () => ({
  /** Any word is the noun that the path is about. */
  noun: 0,
  mainVerb: 0,
  /** A verb that says more than a method is the operation's verb or resource. */
  specificVerb: 0,
  objectInPath: 0,
  objectAbove: 0,
  objectAsResource: 0,
  objectAsInput: 0,
  scopeAbove: 0,
  scopeAsResource: 0,
  detailAsResource: 0,
})

/** Records that the operation has `queryTerm` in `fields`. */
export function recordRoleMatch(
  roles: ReturnType<typeof createRoleMatches>,
  queryTerm: QueryTerm,
  fields: number,
  isNoun: boolean,
): void {
  const { role, nameWeight } = queryTerm
  const isAbove = fields & (FIELD.path | FIELD.placeholder) && !(fields & FIELD.resource)
  if (isNoun) roles.noun = Math.max(roles.noun, nameWeight)
  if (queryTerm.mayBeVerb && fields & (role === 'verb' ? FIELD.verb | FIELD.enumValue : FIELD.verb))
    roles.mainVerb = Math.max(roles.mainVerb, nameWeight)
  if (role === 'verb' && fields & (FIELD.verb | FIELD.resource))
    roles.specificVerb = Math.max(roles.specificVerb, nameWeight)
  if ((role === 'object' || role === 'verb') && (fields & (FIELD.input | FIELD.path)) === FIELD.input)
    roles.objectAsInput = Math.max(roles.objectAsInput, nameWeight)
  if (queryTerm.isObject) {
    if (fields & FIELD.path) roles.objectInPath = Math.max(roles.objectInPath, nameWeight)
    if (isAbove) roles.objectAbove = Math.max(roles.objectAbove, nameWeight)
    if (isNoun) roles.objectAsResource = Math.max(roles.objectAsResource, nameWeight)
  }
  if (role === 'scope') {
    if (isAbove) roles.scopeAbove = Math.max(roles.scopeAbove, nameWeight)
    if (isNoun) roles.scopeAsResource = Math.max(roles.scopeAsResource, nameWeight)
  }
  if (role === 'detail' && isNoun) roles.detailAsResource = Math.max(roles.detailAsResource, nameWeight)
}
