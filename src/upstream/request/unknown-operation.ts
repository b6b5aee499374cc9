import type { Route } from '../../catalog/model.ts'
import { KeyholeError } from '../../common/errors.ts'
import { editDistance } from '../../common/nearest.ts'
import { clip } from '../../common/values.ts'
import { compilePattern } from '../../config/pattern.ts'
import type { Api } from './api.ts'
import { partsOf, segmentsIn, shortName } from './templates.ts'

const SUGGESTIONS = 3
const LONGEST_SEGMENT = 40
const MOST_SEGMENTS = 12

/** Edit distance between paths, counted in segments. A near spelling or a placeholder costs less than a whole one. */
function distanceFrom(segments: readonly string[]): (template: readonly string[]) => number {
  const wanted = segments.slice(0, MOST_SEGMENTS).map((s) => shortName(s).toLowerCase().slice(0, LONGEST_SEGMENT))
  const known = new Map<string, number[]>()
  function costsOf(part: string): number[] {
    const name = shortName(part).toLowerCase().slice(0, LONGEST_SEGMENT)
    const costs = wanted.map((segment) => {
      if (part.startsWith('{')) return /[{\d]/.test(segment) ? 0.1 : 0.45
      const longest = Math.max(segment.length, name.length)
      if (Math.abs(segment.length - name.length) > longest / 2) return name.includes(segment) ? 0.8 : 1.5
      return Math.min(1.5, (2 * editDistance(segment, name)) / longest)
    })
    known.set(part, costs)
    return costs
  }
  return (template) => {
    const row = Array.from({ length: wanted.length + 1 }, (_, at) => at)
    for (const part of template) {
      const costs = known.get(part) ?? costsOf(part)
      let diagonal = row[0] ?? 0
      row[0] = diagonal + 1
      for (let at = 1; at < row.length; at++) {
        const above = row[at] ?? 0
        row[at] = Math.min(diagonal + (costs[at - 1] ?? 0), above + 1, (row[at - 1] ?? 0) + 1)
        diagonal = above
      }
    }
    return row.at(-1) ?? 0
  }
}

/** What a rule refuses is not suggested, just as `search` hides it. */
function isDenied({ config }: Api, method: string, segments: readonly string[]): boolean {
  return config.rules.find(({ match, scope }) => !scope && compilePattern(match)(method, segments))?.action === 'deny'
}

function nearestRoutes(api: Api, method: string, segments: readonly string[]): Route[] {
  const distance = distanceFrom(segments)
  const allowed = Math.max(1.2, segments.length / 2)
  const near: { route: Route; template: string[]; cost: number }[] = []
  for (const route of api.catalog.routes) {
    const template = segmentsIn(route.path.includes('#') ? partsOf(route.path).path : route.path)
    if (Math.abs(template.length - segments.length) > 2) continue
    const cost = distance(template) + (route.method === method ? 0 : 0.6)
    if (cost <= allowed) near.push({ route, template, cost })
  }
  near.sort((a, b) => a.cost - b.cost)
  return near
    .slice(0, 50)
    .filter(({ route, template, cost }) => cost <= (near[0]?.cost ?? 0) + 1 && !isDenied(api, route.method, template))
    .slice(0, SUGGESTIONS)
    .map(({ route }) => route)
}

export function unknownOperation(api: Api, method: string, path: string, segments: readonly string[]): KeyholeError {
  const message = `${api.name} has no operation ${method} ${clip(path, 200)}.`
  const methods = api.routes.methodsAt(segments).filter((other) => !isDenied(api, other, segments))
  const near = nearestRoutes(api, method, segments).filter((route) => methods.length === 0 || route.method === method)
  const hints = [
    methods.length > 0 && `That path takes ${methods.join(', ')}.`,
    near.length > 0 && `Nearest: ${near.map((route) => `${route.method} ${route.path}`).join(', ')}.`,
  ]
  return new KeyholeError(
    'unknown_operation',
    message,
    hints.filter(Boolean).join(' ') || 'Use search to find the operation.',
  )
}
