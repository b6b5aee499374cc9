import type { Route } from '../catalog/model.ts'
import { clip } from '../common/values.ts'
import type { Knowledge } from '../knowledge/types.ts'
import { jsonTokens, layOut } from './answer.ts'
import { resourceGroups } from './groups.ts'
import { guideEntry, recipeEntry } from './hits.ts'
import { plainText, summarize } from './signature/prose.ts'
import type { Access, ApiOverview, DescribedApi, SearchAnswer } from './types.ts'

interface OverviewOptions {
  tokens: number
  /** The maximum number of recipes and guides. */
  limit: number
  method: string | undefined
  access: Access
}

const MIN_SHARE = 90
const HINT_TOKENS = 180

/** Returns as many leading items as fit in `tokens`. */
function firstThatFit<Item>(items: Item[], tokens: number): Item[] {
  let room = tokens
  const end = items.findIndex((item) => {
    room -= jsonTokens(item) - 1
    return room < 0
  })
  return end < 0 ? items : items.slice(0, end)
}

function describeApi({ name, catalog: { info } }: DescribedApi, routes: Route[], tokens: number): ApiOverview {
  const description = summarize(info.description, Math.min(tokens, 500))
  const head = {
    name,
    title: clip(plainText(info.title), 80) || name,
    ...(description && { description }),
    operations: routes.length,
  }
  const groups = resourceGroups(routes)
  const shown = firstThatFit(groups, tokens - jsonTokens(head) - 15)
  const rest = groups.slice(shown.length)
  if (rest.length) shown.push([`… ${rest.length} more`, rest.reduce((sum, [, count]) => sum + count, 0)])
  return { ...head, groups: Object.fromEntries(shown) }
}

/** Answers an empty query with each API's purpose and resources, and the team's recipes and guides. */
export function buildOverview(
  apis: DescribedApi[],
  { recipes, guides }: Knowledge,
  options: OverviewOptions,
): SearchAnswer {
  const { tokens, limit, method, access } = options
  const mayCall = (api: DescribedApi) => (route: Route) =>
    (!method || route.method === method) && access(api.name, route) !== 'deny'
  const allowed = apis.filter((api) => api.catalog.routes.some(mayCall(api)))
  const knowledge = [
    ...recipes.map(recipeEntry),
    ...guides.map((guide) => guideEntry(guide, { heading: guide.title, text: '' })),
  ]
  const entries = knowledge.slice(0, limit)
  const room = tokens - HINT_TOKENS - Math.min(jsonTokens(entries.map(({ line }) => line)), tokens / 3)
  // If there are too many APIs to describe, most of the room goes to their names, which `api` accepts.
  const described = allowed.length * MIN_SHARE <= room ? allowed : allowed.slice(0, room / 3 / MIN_SHARE)
  const share = described === allowed ? Math.min(room / allowed.length, tokens / 2) : MIN_SHARE
  const overviews = described.map((api) => describeApi(api, api.catalog.routes.filter(mayCall(api)), share))
  const shown = firstThatFit(overviews, room)
  const others = allowed.slice(shown.length).map(({ name }) => name)
  const named = firstThatFit(others, (room - jsonTokens(shown)) * 0.8)
  const hint = [
    allowed.length ? 'Search for a task in a few words to get signatures.' : 'No operation here is open to you.',
    allowed.length > 1 && 'Set api for more on one API.',
    others.length > 0 &&
      `${others.length} more APIs, all covered by a search: ${named.join(', ')}${named.length < others.length ? ', …' : '.'}`,
    knowledge.length > limit && `${knowledge.length - limit} more recipes and guides are not listed.`,
  ]
  const rest = { hits: [], ...(shown.length > 0 && { apis: shown }), hint: hint.filter(Boolean).join(' ') }
  return layOut(entries, { tokens, shares: [], full: false }, [], rest)
}
