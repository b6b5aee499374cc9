import type { Route } from '../../../catalog/model.ts'
import { KeyholeError } from '../../../common/errors.ts'
import { editDistance } from '../../../common/nearest.ts'
import { clip } from '../../../common/values.ts'
import type { Api } from './api.ts'
import { formatRoute } from './checks.ts'
import { shortName, splitPathKey } from './templates.ts'

const MAX_SUGGESTIONS = 3
const MAX_LENGTH = 40
const MAX_SEGMENTS = 12

/**
 * Returns a function that computes the next row of an edit-distance table whose units are path segments. A near
 * spelling or a placeholder costs less than a wholly different segment.
 */
function createRowBuilder(wanted: readonly string[]): (row: number[], part: string) => number[] {
  const cache = new Map<string, number[]>()
  function replaceCost(segment: string, part: string): number {
    if (part.startsWith('{')) return /[{\d]/.test(segment) ? 0.1 : 0.45
    const longest = Math.max(segment.length, part.length)
    if (Math.abs(segment.length - part.length) > longest / 2) return part.includes(segment) ? 0.9 : 1.5
    return Math.min(1.5, (2.5 * editDistance(segment, part)) / longest)
  }
  return (above, part) => {
    const costs = cache.get(part) ?? wanted.map((segment) => replaceCost(segment, part.slice(0, MAX_LENGTH)))
    cache.set(part, costs)
    const skipCost = part.startsWith('{') ? 0.5 : 1
    const row = [(above[0] ?? 0) + skipCost]
    for (const [at, cost] of costs.entries()) {
      row.push(Math.min((above[at] ?? 0) + cost, (above[at + 1] ?? 0) + skipCost, (row[at] ?? 0) + 1))
    }
    return row
  }
}

function findNearest(api: Api, method: string, segments: readonly string[]): Route[] {
  const wanted = segments.slice(0, MAX_SEGMENTS).map((part) => shortName(part).toLowerCase().slice(0, MAX_LENGTH))
  const nextRow = createRowBuilder(wanted)
  const maxCost = Math.min(2.2, Math.max(1.2, segments.length / 2))
  const start = Array.from({ length: wanted.length + 1 }, (_, at) => at)
  const near = api.routes
    .explore(start, (above, part) => {
      const row = nextRow(above, part)
      return Math.min(...row) <= maxCost ? row : undefined
    })
    .map(([route, row]) => ({ route, cost: (row.at(-1) ?? 0) + (route.method === method ? 0 : 0.6) }))
    .filter(({ cost }) => cost <= maxCost)
    .sort((a, b) => a.cost - b.cost)
    .slice(0, 50)
    .filter(({ route }) => !api.isDenied(route.method, splitPathKey(route.path)))
  return near
    .filter(({ cost }) => cost <= (near[0]?.cost ?? 0) + 0.5)
    .slice(0, MAX_SUGGESTIONS)
    .map(({ route }) => route)
}

export function unknownOperation(api: Api, method: string, path: string, segments: readonly string[]): KeyholeError {
  const message = `${api.name} has no operation ${method} ${clip(path, 200)}.`
  const methods = api.routes.methodsAt(segments).filter((other) => !api.isDenied(other, segments))
  const near = findNearest(api, method, segments).filter((route) => methods.length === 0 || route.method === method)
  const hints = [
    methods.length > 0 && `That path takes ${methods.join(', ')}.`,
    near.length > 0 && `Nearest: ${near.map(formatRoute).join(', ')}.`,
  ]
  const hint = hints.filter(Boolean).join(' ') || 'Use search to find the operation.'
  return new KeyholeError('unknown_operation', message, hint)
}
