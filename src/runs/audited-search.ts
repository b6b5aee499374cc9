import type { Audit } from '../audit/events.ts'
import type { Caller } from '../common/caller.ts'
import { clip } from '../common/values.ts'
import type { SearchAnswer, SearchInput } from '../search/types.ts'
import type { Snapshot } from './context.ts'

/** A search with more is refused, but still audited. */
const MAX_WORDINGS = 4

/** Searches under the caller's rules and audits it. `run` is set if a script made the search. */
export async function auditedSearch(
  { search, policy }: Snapshot,
  input: SearchInput,
  { caller, audit, run }: { caller: Caller; audit: Audit; run?: string },
): Promise<SearchAnswer> {
  const began = performance.now()
  const answer = await search.search(input, policy.accessFor(caller))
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
