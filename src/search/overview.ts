import { clip } from '../common/values.ts'
import type { Knowledge } from '../knowledge/types.ts'
import { layOut, tokensOf } from './answer.ts'
import { resourceGroups } from './groups.ts'
import { guideEntry, recipeEntry } from './hits.ts'
import { gist, plainText } from './signature/prose.ts'
import type { Access, ApiOverview, DescribedApi, SearchAnswer } from './types.ts'

interface OverviewOptions {
  tokens: number
  /** For recipes and guides. */
  limit: number
  method: string | undefined
  access: Access
}

const LEAST_FOR_GROUPS = 90
const MOST_GROUPS = 150

function overviewOf(api: DescribedApi, tokens: number, { method, access }: OverviewOptions): ApiOverview {
  const { info, routes } = api.catalog
  const callable = routes.filter((route) => (!method || route.method === method) && access(api.name, route) !== 'deny')
  const overview: ApiOverview = { name: api.name, title: clip(plainText(info.title), 80), operations: callable.length }
  if (tokens < LEAST_FOR_GROUPS) return overview
  const description = gist(info.description, Math.min(tokens * 0.8, 500))
  if (description) overview.description = description
  const groups = resourceGroups(callable)
  let room = tokens - tokensOf(overview) - 15
  const shown = groups.slice(0, MOST_GROUPS).filter((group) => {
    room -= tokensOf(group) - 1
    return room >= 0
  })
  const rest = groups.slice(shown.length)
  if (rest.length) shown.push([`… ${rest.length} more`, rest.reduce((sum, [, count]) => sum + count, 0)])
  return shown.length ? { ...overview, groups: Object.fromEntries(shown) } : overview
}

/** What there is to search: each API's purpose and resources, and the team's recipes and guides. */
export function overview(apis: DescribedApi[], { recipes, guides }: Knowledge, options: OverviewOptions): SearchAnswer {
  const taught = [
    ...recipes.map(recipeEntry),
    ...guides.map((guide) => guideEntry(guide, { heading: guide.title, text: '' })),
  ]
  const entries = taught.slice(0, options.limit)
  let room = options.tokens - 170 - Math.min(tokensOf(entries.map(({ line }) => line)), options.tokens / 3)
  const share = Math.min(room / apis.length, options.tokens * 0.6)
  const shown: ApiOverview[] = []
  let seen = 0
  for (const api of apis) {
    const one = overviewOf(api, share, options)
    if (one.operations || apis.length === 1) {
      room -= tokensOf(one)
      if (room < 0) break
      shown.push(one)
    }
    seen++
  }
  const hint = [
    'Search for a task in a few words to get operations and their signatures.',
    seen < apis.length && `${apis.length - seen} more APIs are not listed; a search covers them all.`,
    apis.length > 1 && 'Set api for more on one API.',
    taught.length > entries.length && `${taught.length - entries.length} more recipes and guides are not listed.`,
  ]
  const rest = { hits: [], ...(shown.length > 0 && { apis: shown }), hint: hint.filter(Boolean).join(' ') }
  return layOut(entries, { tokens: options.tokens, shares: [], full: false }, [], rest)
}
