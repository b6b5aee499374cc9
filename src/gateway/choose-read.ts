import type { Operation } from '../catalog/model.ts'
import { LOCAL_CALLER } from '../common/caller.ts'
import { KeyholeError } from '../common/errors.ts'
import type { Policy } from '../policy/policy.ts'
import type { PreparedRequest, Source } from '../sources/types.ts'

/** Decoding operations is slow, and the simplest reads have the shortest paths. */
const MAX_CANDIDATES = 500

/** Reads that may be huge, endless, costly or meant to fail, or that are steps of a sign-in. */
const UNSUITABLE =
  /error|export|download|backup|dump|snapshot|watch|stream|events|subscribe|socket|debug|pprof|generate|refresh|sync|token|secret|oauth|authori[sz]e|callback|log-?(in|out)|sign-?(in|out)/i
/** Some APIs act on a GET of such a path, even where the spec does not say so. */
const MAY_ACT = /\b(pop|poll|next|consume|receive|cron|run|trigger|send|start|stop)\b/i
/** The best test of credentials is to ask who they belong to. */
const ABOUT_CALLER = /\/(me|whoami|self|myself|user|account|profile)(\/list)?\/?$/i
/** These often answer anyone, whatever the spec says. */
const OFTEN_PUBLIC = /health|ready|live|ping|status|version|metrics|docs|openapi|swagger|well-known|public|^\/$/i

/** Higher is better. `collections` are paths such as `/users` above `/users/{id}`, which are unlikely to give a 404. */
function scoreRead({ method, path, secured, deprecated }: Operation, collections: Set<string>): number {
  const criteria = [
    method === 'GET',
    !deprecated,
    secured !== false,
    !OFTEN_PUBLIC.test(path),
    secured,
    ABOUT_CALLER.test(path),
    collections.has(path),
  ]
  // Each criterion outweighs all those after it.
  return criteria.reduce((score: number, isMet) => score * 2 + Number(Boolean(isMet)), 0)
}

/** Returns the request if it needs no arguments, and the rules let it through as a read. */
function prepareRead(source: Source, policy: Policy, { method, path, body }: Operation): PreparedRequest | undefined {
  try {
    const request = source.prepare({ method, path, options: body && method === 'POST' ? { body: {} } : {} })
    const { action, write } = policy.judge(request, LOCAL_CALLER)
    return action === 'allow' && !write ? request : undefined
  } catch (error) {
    if (error instanceof KeyholeError) return undefined
    throw error
  }
}

/** Whether a success of this read shows that the credentials are good, or that none are needed. */
export const testsCredentials = ({ secured, path }: Operation): boolean => secured === true && !OFTEN_PUBLIC.test(path)

/** Picks a small read that shows whether an API can be reached and accepts the credentials. */
export function chooseRead(
  source: Source,
  policy: Policy,
): { operation?: Operation; request: PreparedRequest } | undefined {
  const { catalog, probe } = source
  if (probe) return { request: source.prepare(probe) }
  const collections = new Set(catalog.routes.flatMap(({ path }) => /^(.+?)\/\{/.exec(path)?.[1] ?? []))
  const candidates = catalog.routes
    .filter(({ method, write }) => method === 'POST' || (method === 'GET' && !write))
    .filter(({ path }) => !UNSUITABLE.test(path) && !MAY_ACT.test(path))
    .sort((a, b) => a.path.length - b.path.length)
    .slice(0, MAX_CANDIDATES)
    .map(({ index }) => catalog.operation(index))
    .sort((a, b) => scoreRead(b, collections) - scoreRead(a, collections))
  for (const operation of candidates) {
    const request = prepareRead(source, policy, operation)
    if (request) return { operation, request }
  }
  return undefined
}
