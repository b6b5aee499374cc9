import { FIELD } from './index-format.ts'
import type { Lead } from './leads.ts'

/** How surely, from 0 to 1, each part of the sentence stands in each place of an operation. */
export const emptyGrammar = () => ({
  /** Any word is the noun that the path is about. */
  noun: 0,
  leadVerb: 0,
  /** A verb that says more than a method is the operation's verb or resource. */
  ownVerb: 0,
  objectInPath: 0,
  objectAbove: 0,
  objectAsResource: 0,
  objectAsInput: 0,
  scopeAbove: 0,
  scopeAsResource: 0,
  detailAsResource: 0,
})

/** Records that the operation has `lead` in `fields`. */
export function noteRole(is: ReturnType<typeof emptyGrammar>, lead: Lead, fields: number, isNoun: boolean): void {
  const { role, naming } = lead
  const isAbove = fields & (FIELD.path | FIELD.placeholder) && !(fields & FIELD.resource)
  if (isNoun) is.noun = Math.max(is.noun, naming)
  if (lead.mayBeVerb && fields & (role === 'verb' ? FIELD.verb | FIELD.choice : FIELD.verb))
    is.leadVerb = Math.max(is.leadVerb, naming)
  if (role === 'verb' && fields & (FIELD.verb | FIELD.resource)) is.ownVerb = Math.max(is.ownVerb, naming)
  if ((role === 'object' || role === 'verb') && (fields & (FIELD.input | FIELD.path)) === FIELD.input)
    is.objectAsInput = Math.max(is.objectAsInput, naming)
  if (lead.isObject) {
    if (fields & FIELD.path) is.objectInPath = Math.max(is.objectInPath, naming)
    if (isAbove) is.objectAbove = Math.max(is.objectAbove, naming)
    if (isNoun) is.objectAsResource = Math.max(is.objectAsResource, naming)
  }
  if (role === 'scope') {
    if (isAbove) is.scopeAbove = Math.max(is.scopeAbove, naming)
    if (isNoun) is.scopeAsResource = Math.max(is.scopeAsResource, naming)
  }
  if (role === 'detail' && isNoun) is.detailAsResource = Math.max(is.detailAsResource, naming)
}
