import type { Route } from '../catalog/model.ts'
import { clip } from '../common/values.ts'

const NOT_A_RESOURCE = /^(?:apis?|rest|v?\d[\w.-]*|)$|\{/i
const DEEPEST = 3
/** A group that holds more than this share of a large API says little, and is split by its next segment. */
const LARGEST_SHARE = 0.3
const SMALLEST_SPLIT = 40

function resourcesOf(path: string): string[] {
  const segments = path.replace(/\.json$/, '').split(/[/#?]/)
  const names = segments.filter((segment) => !NOT_A_RESOURCE.test(segment))
  // `/chat.postMessage` is an action on `chat`.
  return segments.length === 2 ? names.flatMap((name) => name.split(/[.:]/)) : names
}

/** Operations counted by the resource that their paths begin with, the largest group first. */
export function resourceGroups(routes: readonly Route[]): [string, number][] {
  const largest = Math.max(SMALLEST_SPLIT, routes.length * LARGEST_SHARE)
  const split = (paths: string[][], depth: number): [string, number][] => {
    const groups = new Map<string, string[][]>()
    for (const path of paths) {
      const name = path.slice(0, depth).join('/') || '/'
      const group = groups.get(name) ?? []
      groups.set(name, group)
      group.push(path)
    }
    return [...groups].flatMap(([name, group]) =>
      group.length > largest && depth < DEEPEST ? split(group, depth + 1) : [[clip(name, 80), group.length]],
    )
  }
  const paths = routes.map(({ path }) => resourcesOf(path))
  // What every path begins with, such as an account, tells none apart.
  const isPrefixed = paths.length > SMALLEST_SPLIT && paths.every((path) => path[0] === paths[0]?.[0])
  const telling = isPrefixed ? paths.map((path) => (path.length > 1 ? path.slice(1) : path)) : paths
  return split(telling, 1).sort((a, b) => b[1] - a[1])
}
