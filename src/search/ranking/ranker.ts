import MiniSearch from 'minisearch'
import type { Knowledge } from '../../knowledge/types.ts'
import type { Ranked, Ranker, SearchedApi } from '../types.ts'
import { INDEX_OPTIONS } from './build-index.ts'

export function createRanker(apis: SearchedApi[], _knowledge: Knowledge): Ranker {
  const indexes = new Map<SearchedApi, MiniSearch>()
  return {
    rank(query, options) {
      const found: { score: number; hit: Ranked }[] = []
      for (const api of apis) {
        if (options.api && options.api !== api.name) continue
        const index = indexes.get(api) ?? MiniSearch.loadJSON(new TextDecoder().decode(api.index()), INDEX_OPTIONS)
        indexes.set(api, index)
        const scores = new Map(index.search(query).map(({ id, score }) => [id, score]))
        for (const route of api.catalog.routes) {
          const score = `${route.method} ${route.path}` === query ? Infinity : scores.get(route.index)
          if (!score || (options.method && options.method !== route.method)) continue
          if (options.access(api.name, route) !== 'deny') found.push({ score, hit: { kind: 'operation', api, route } })
        }
      }
      found.sort((a, b) => b.score - a.score)
      const hits = found.slice(0, options.limit).map(({ hit }) => hit)
      return { hits, exact: found[0]?.score === Infinity, weak: hits.length === 0, unknownWords: [] }
    },
  }
}
