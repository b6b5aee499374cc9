import type { Route } from '../catalog/model.ts'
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

const LEAST_SHARE = 90
const FOR_HINTS = 180

/** As many of `items` as fit in `tokens`, from the first. */
function firstThatFit<Item>(items: Item[], tokens: number): Item[] {
  let room = tokens
  const end = items.findIndex((item) => {
    room -= tokensOf(item) - 1
    return room < 0
  })
  return end < 0 ? items : items.slice(0, end)
}

function overviewOf({ name, catalog: { info } }: DescribedApi, routes: Route[], tokens: number): ApiOverview {
  const description = gist(info.description, Math.min(tokens, 500))
  const head = {
    name,
    title: clip(plainText(info.title), 80) || name,
    ...(description && { description }),
    operations: routes.length,
  }
  const groups = resourceGroups(routes)
  const shown = firstThatFit(groups, tokens - tokensOf(head) - 15)
  const rest = groups.slice(shown.length)
  if (rest.length) shown.push([`… ${rest.length} more`, rest.reduce((sum, [, count]) => sum + count, 0)])
  return { ...head, groups: Object.fromEntries(shown) }
}

/** What there is to search: each API's purpose and resources, and the team's recipes and guides. */
export function overview(apis: DescribedApi[], { recipes, guides }: Knowledge, options: OverviewOptions): SearchAnswer {
  const { tokens, limit, method, access } = options
  const mayCall = (api: DescribedApi) => (route: Route) =>
    (!method || route.method === method) && access(api.name, route) !== 'deny'
  const open = apis.filter((api) => api.catalog.routes.some(mayCall(api)))
  const taught = [
    ...recipes.map(recipeEntry),
    ...guides.map((guide) => guideEntry(guide, { heading: guide.title, text: '' })),
  ]
  const entries = taught.slice(0, limit)
  const room = tokens - FOR_HINTS - Math.min(tokensOf(entries.map(({ line }) => line)), tokens / 3)
  // Too many to describe: most of the room goes to their names, which is what `api` takes.
  const described = open.length * LEAST_SHARE <= room ? open : open.slice(0, room / 3 / LEAST_SHARE)
  const share = described === open ? Math.min(room / open.length, tokens / 2) : LEAST_SHARE
  const overviews = described.map((api) => overviewOf(api, api.catalog.routes.filter(mayCall(api)), share))
  const shown = firstThatFit(overviews, room)
  const others = open.slice(shown.length).map(({ name }) => name)
  const named = firstThatFit(others, (room - tokensOf(shown)) * 0.8)
  const hint = [
    open.length ? 'Search for a task in a few words to get signatures.' : 'No operation here is open to you.',
    open.length > 1 && 'Set api for more on one API.',
    others.length > 0 &&
      `${others.length} more APIs, all covered by a search: ${named.join(', ')}${named.length < others.length ? ', …' : '.'}`,
    taught.length > limit && `${taught.length - limit} more recipes and guides are not listed.`,
  ]
  const rest = { hits: [], ...(shown.length > 0 && { apis: shown }), hint: hint.filter(Boolean).join(' ') }
  return layOut(entries, { tokens, shares: [], full: false }, [], rest)
}
