import type { Operation } from '../catalog/model.ts'
import type { Caller } from '../common/caller.ts'
import { compilePattern, type RequestPattern, segmentsOf, templateSegmentsOf } from '../config/pattern.ts'
import type { Config, Rule } from '../config/schema.ts'
import type { Access } from '../search/types.ts'
import type { PreparedRequest } from '../sources/types.ts'

export interface Ruling {
  action: 'allow' | 'confirm' | 'deny'
  write: boolean
  /** The rule that decided, if one did. */
  rule?: Rule
}

export interface Policy {
  /** On the final request, however it was made. */
  judge(request: PreparedRequest, caller: Caller): Ruling
  /** The same for the spec's templates, to hide and mark operations in search. */
  accessFor(caller: Caller): Access
}

type CompiledRule = Rule & { matches: RequestPattern }

const READING_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'QUERY'])

const actionOf = ({ action }: Rule): Ruling['action'] => (action === 'read' ? 'allow' : action)

/** The segments with a value that spans several folded into one, as the template has it. */
function folded(segments: string[], operation: Operation): string[] {
  const template = templateSegmentsOf(operation.path)
  const spanning = operation.parameters.findLast(({ multiSegment }) => multiSegment)
  const at = template.findIndex((part) => spanning && part.includes('{') && part.includes(spanning.name))
  const length = segments.length - template.length + 1
  return at < 0 || length < 2 ? segments : segments.toSpliced(at, length, segments.slice(at, at + length).join('/'))
}

function covers({ match, action, matches }: CompiledRule, { method, path, operation }: PreparedRequest): boolean {
  const segments = segmentsOf(path)
  if (matches(method, segments)) return true
  // A server answers a HEAD that its spec lacks by running the GET.
  if (!operation) return method === 'HEAD' && (action === 'deny' || action === 'confirm') && matches('GET', segments)
  return match.includes('{') && matches(method, folded(segments, operation))
}

export function createPolicy(config: Config): Policy {
  const compiled = new Map<string, CompiledRule[]>()
  for (const [api, { rules }] of Object.entries(config.apis)) {
    if (rules.length > 0)
      compiled.set(
        api,
        rules.map((rule) => ({ ...rule, matches: compilePattern(rule.match) })),
      )
  }
  const applies = ({ scope }: Rule, caller: Caller): boolean => scope === undefined || caller.scopes.includes(scope)

  return {
    judge(request, caller) {
      const { api, method, operation, linked } = request
      const write = operation?.write ?? !READING_METHODS.has(method)
      const rule = compiled.get(api)?.find((rule) => applies(rule, caller) && covers(rule, request))
      if (rule) return { action: actionOf(rule), write: write && rule.action !== 'read', rule }
      const action = write ? config.writes : 'allow'
      const asks = !operation && !linked && config.apis[api]?.unlisted === 'confirm'
      return { action: asks && action === 'allow' ? 'confirm' : action, write }
    },

    accessFor: (caller) => (api, route) => {
      let action: Ruling['action'] = route.write ? config.writes : 'allow'
      const rules = compiled.get(api)
      if (!rules) return action
      const segments = templateSegmentsOf(route.path)
      // A rule that names one value of a placeholder can open an operation for that value alone.
      let opened: Ruling['action'] = 'deny'
      for (const rule of rules) {
        if (!applies(rule, caller)) continue
        if (rule.matches(route.method, segments)) {
          action = actionOf(rule)
          break
        }
        if (opened === 'deny' && rule.matches(route.method, segments, true)) opened = actionOf(rule)
      }
      return action === 'deny' ? opened : action
    },
  }
}
