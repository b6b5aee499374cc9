import type { Audit } from '../audit/events.ts'
import type { Caller } from '../common/caller.ts'
import { clip } from '../common/values.ts'
import type { SearchAnswer, SearchInput } from '../search/types.ts'
import type { MissingApi, Snapshot } from './context.ts'

/** A search with more is refused, but still audited. */
const MAX_WORDINGS = 4
const MAX_NAMED_APIS = 5

/** Says which APIs an answer leaves out, so that it is not taken for a whole one. */
export function describeMissingApis(missing: MissingApi[]): string | undefined {
  if (missing.length === 0) return undefined
  const named = missing.slice(0, MAX_NAMED_APIS).map(({ name, reason }) => `${clip(name, 40)} (${reason})`)
  const more = missing.length > named.length ? ` and ${missing.length - named.length} more` : ''
  return `Left out: ${named.join(', ')}${more}. Search with api set to one of them for what to do.`
}

async function search(getSnapshot: () => Snapshot, input: SearchInput, caller: Caller): Promise<SearchAnswer> {
  const { user } = caller
  const missing = await getSnapshot().loading.prepareSearch(user, input.api || undefined)
  // APIs may have loaded meanwhile, so the snapshot is read again.
  const { search, policy, sources } = getSnapshot()
  if (missing[0] && (input.api || sources.size === 0)) return { hits: [], error: missing[0].error.toFailure() }
  return search.search(input, policy.accessFor(caller), { user, notice: describeMissingApis(missing) })
}

/** Searches under the caller's rules and audits it. `run` is set if a script made the search. */
export async function auditedSearch(
  getSnapshot: () => Snapshot,
  input: SearchInput,
  { caller, audit, run }: { caller: Caller; audit: Audit; run?: string },
): Promise<SearchAnswer> {
  const began = performance.now()
  const answer = await search(getSnapshot, input, caller)
  audit({
    event: 'search',
    user: caller.user,
    run,
    query: clip(input.query ?? '', 1000),
    also: input.also?.length ? input.also.slice(0, MAX_WORDINGS).map((wording) => clip(wording, 1000)) : undefined,
    api: input.api && clip(input.api, 100),
    hits: answer.hits.map((hit) => hit.op ?? hit.recipe ?? hit.guide ?? hit.type ?? ''),
    more: answer.more?.map((line) => line.split(' ', 2).join(' ')),
    weak: answer.weak === true,
    ms: Math.round(performance.now() - began),
  })
  return answer
}
