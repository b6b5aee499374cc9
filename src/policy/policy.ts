import type { Route } from '../catalog/model.ts'
import type { Caller } from '../common/caller.ts'
import { ambiguousPathError } from '../common/errors.ts'
import { isReadMethod } from '../common/methods.ts'
import { getKind, listRulePaths } from '../config/kinds.ts'
import { compilePattern, type RequestPattern, splitPath } from '../config/pattern.ts'
import type { Config, Rule } from '../config/schema.ts'
import type { PreparedRequest } from '../sources/types.ts'

export type Action = 'allow' | 'confirm' | 'deny'

export interface Ruling {
  action: Action
  write: boolean
  /** The rule that decided, if one did. */
  rule?: Rule
}

/** What one caller may do with an operation. */
export type Access = (api: string, route: Route) => Action

/** The only code that matches rules against requests. The first rule that matches decides. */
export interface Policy {
  /**
   * Decides on a request that is ready to send. Throws `denied` if a server could read its path in two ways.
   * A request that overrides its method gets the stricter ruling of the two methods, and is always a write.
   */
  judge(request: PreparedRequest, caller: Caller): Ruling
  /** Decides on the catalog's path templates, so that search can hide or mark operations. */
  accessFor(caller: Caller): Access
  /** Whether a rule denies this path to a caller without scopes. */
  isDenied(api: string, method: string, segments: readonly string[]): boolean
}

type CompiledRule = Rule & { matches: RequestPattern }

const toAction = ({ action }: Rule): Action => (action === 'read' ? 'allow' : action)

const isRestrictive = ({ action }: Rule): boolean => action === 'deny' || action === 'confirm'

const STRICTNESS: Record<Action, number> = { allow: 0, confirm: 1, deny: 2 }

const chooseStricter = (one: Ruling, other: Ruling): Ruling =>
  STRICTNESS[other.action] > STRICTNESS[one.action] ? other : one

function matchesRequest(rule: CompiledRule, request: PreparedRequest): boolean {
  const { method, path, op, templateSegments, colonSegments, otherSegments } = request
  const segments = splitPath(path)
  if (rule.matches(method, segments)) return true
  if (otherSegments && rule.matches(method, otherSegments)) return true
  if (colonSegments && rule.match.includes(':') && rule.matches(method, colonSegments)) return true
  // A server answers a HEAD that its spec lacks by running the GET.
  if (!op) return method === 'HEAD' && isRestrictive(rule) && rule.matches('GET', segments)
  // A placeholder that was pasted into a rule stands for the whole value, even one with slashes.
  return templateSegments !== undefined && rule.match.includes('{') && rule.matches(method, templateSegments)
}

/** Refuses a request that could get around a rule by spelling its path in an unusual way. */
function checkPathVariants(rules: CompiledRule[], { method, path, pathVariants = [] }: PreparedRequest): void {
  for (const { segments, isOtherOperation } of pathVariants) {
    for (const rule of rules) {
      const matchesVariant = rule.matches(method, segments)
      if (matchesVariant === rule.matches(method, splitPath(path))) continue
      if (isOtherOperation || (matchesVariant && isRestrictive(rule))) throw ambiguousPathError(method, segments)
    }
  }
}

export function createPolicy(config: Config): Policy {
  const compiled = new Map(
    Object.entries(config.apis).map(([api, { rules }]) => [
      api,
      rules.map((rule): CompiledRule => ({ ...rule, matches: compilePattern(rule.match) })),
    ]),
  )
  const selectRules = (api: string, scopes: readonly string[]): CompiledRule[] =>
    compiled.get(api)?.filter(({ scope }) => scope === undefined || scopes.includes(scope)) ?? []

  function judgeMethod(request: PreparedRequest, caller: Caller): Ruling {
    const { api, op, linked, write } = request
    const rules = selectRules(api, caller.scopes)
    checkPathVariants(rules, request)
    const rule = rules.find((rule) => matchesRequest(rule, request))
    if (rule) return { action: toAction(rule), write: write && rule.action !== 'read', rule }
    const action = write ? config.writes : 'allow'
    const needsConfirmation = !op && !linked && config.apis[api]?.unlisted === 'confirm'
    return { action: needsConfirmation && action === 'allow' ? 'confirm' : action, write }
  }

  return {
    judge(request, caller) {
      const { overrideMethod, parts } = request
      if (parts) {
        const rulings = parts.map((path) => judgeMethod({ ...request, path }, caller))
        return { ...rulings.reduce(chooseStricter), write: rulings.some(({ write }) => write) }
      }
      const ruling = judgeMethod(request, caller)
      if (!overrideMethod) return ruling
      // A server may obey the override or ignore it, and answers a HEAD by running the GET.
      const others = (overrideMethod === 'HEAD' ? ['HEAD', 'GET'] : [overrideMethod]).map((method) =>
        judgeMethod({ ...request, method, write: !isReadMethod(method) }, caller),
      )
      return { ...others.reduce(chooseStricter, ruling), write: true }
    },

    accessFor: (caller) => (api, route) => {
      let action: Action = route.write ? config.writes : 'allow'
      const rules = selectRules(api, caller.scopes)
      const settings = config.apis[api]
      if (!settings || rules.length === 0) return action
      const paths = listRulePaths(getKind(settings), route.method, route.path)
      const matches = (rule: CompiledRule, someValues?: boolean): boolean =>
        paths.some((segments) => rule.matches(route.method, segments, someValues))
      // A rule can permit a denied operation for one value of a placeholder. Search must then still show it.
      let forSomeValues: Action = 'deny'
      for (const rule of rules) {
        if (matches(rule)) {
          action = toAction(rule)
          break
        }
        if (forSomeValues === 'deny' && matches(rule, true)) forSomeValues = toAction(rule)
      }
      return action === 'deny' ? forSomeValues : action
    },

    isDenied: (api, method, segments) =>
      selectRules(api, []).find((rule) => rule.matches(method, segments))?.action === 'deny',
  }
}
