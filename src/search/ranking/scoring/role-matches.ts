import { FIELD } from '../indexing/format.ts'
import type { Step } from '../query/types.ts'
import type { QueryTerm } from './prepare-step.ts'

/** A term of the query that an operation has, and the fields in which it has it. */
export interface TermMatch extends QueryTerm {
  fields: number
  /** It is the last word of the resource's name, such as `comments` in `/issues/{id}/review-comments`. */
  isHeadNoun: boolean
}

type RoleMatch = 'noun' | 'mainVerb' | 'specificVerb' | 'detailAsNoun' | 'scopeAsNoun' | 'scopeAsParent'
type ObjectMatch = 'objectAsNoun' | 'objectAsParent' | 'objectInPath' | 'objectAsInput'

const isParent = (fields: number): boolean =>
  !!(fields & (FIELD.path | FIELD.placeholder)) && !(fields & FIELD.resource)

/** Says where an operation has each part of the sentence. Each value is the weight of the best term there, or 0. */
export function matchRoles(matches: TermMatch[], { intent }: Step): Record<RoleMatch | ObjectMatch, number> {
  const findBest = (test: (match: TermMatch) => unknown): number =>
    matches.reduce((best, match) => (match.weight > best && test(match) ? match.weight : best), 0)
  // Where no verb was recognised, the first word may still be one.
  const mayBeVerb = ({ role, keyword }: TermMatch): boolean => role === 'genericVerb' || (!keyword && intent === 'none')
  return {
    noun: findBest(({ isHeadNoun }) => isHeadNoun),
    mainVerb: findBest((match) =>
      match.role === 'verb'
        ? match.fields & (FIELD.verb | FIELD.enumValue)
        : mayBeVerb(match) && match.fields & FIELD.verb,
    ),
    specificVerb: findBest(({ role, fields }) => role === 'verb' && fields & (FIELD.verb | FIELD.resource)),
    objectAsNoun: findBest(({ isObject, isHeadNoun }) => isObject && isHeadNoun),
    objectAsParent: findBest(({ isObject, fields }) => isObject && isParent(fields)),
    objectInPath: findBest(({ isObject, fields }) => isObject && fields & FIELD.path),
    objectAsInput: findBest(
      ({ role, fields }) => (role === 'object' || role === 'verb') && fields & FIELD.input && !(fields & FIELD.path),
    ),
    scopeAsNoun: findBest(({ role, isHeadNoun }) => role === 'scope' && isHeadNoun),
    scopeAsParent: findBest(({ role, fields }) => role === 'scope' && isParent(fields)),
    detailAsNoun: findBest(({ role, isHeadNoun }) => role === 'detail' && isHeadNoun),
  }
}
