import type { Route } from '../catalog/model.ts'
import { clip } from '../common/values.ts'

const NOT_A_RESOURCE = /^(?:apis?|rest|v?\d[\w.-]*|)$|\{/i
const MAX_DEPTH = 3
/** A group with more than this share of a large API is too broad, so it is split by its next path segment. */
const MAX_SHARE = 0.3
const MIN_SPLIT_SIZE = 40

function parseResources(path: string): string[] {
  const segments = path.replace(/\.json$/, '').split(/[/#?]/)
  const names = segments.filter((segment) => !NOT_A_RESOURCE.test(segment))
  // `/chat.postMessage` is an action on `chat`.
  return segments.length === 2 ? names.flatMap((name) => name.split(/[.:]/)) : names
}

/** Counts operations by the resource that their paths begin with, largest group first. */
export function resourceGroups(routes: readonly Route[]): [string, number][] {
  const maxSize = Math.max(MIN_SPLIT_SIZE, routes.length * MAX_SHARE)
  const split = (paths: string[][], depth: number): [string, number][] => {
    const groups = new Map<string, string[][]>()
    for (const path of paths) {
      const name = path.slice(0, depth).join('/') || '/'
      const group = groups.get(name) ?? []
      groups.set(name, group)
      group.push(path)
    }
    return [...groups].flatMap(([name, group]) =>
      group.length > maxSize && depth < MAX_DEPTH ? split(group, depth + 1) : [[clip(name, 80), group.length]],
    )
  }
  const paths = routes.map(({ path }) => parseResources(path))
  // A segment that begins every path, such as `accounts`, does not help to group them.
  const isPrefixed = paths.length > MIN_SPLIT_SIZE && paths.every((path) => path[0] === paths[0]?.[0])
  const trimmed = isPrefixed ? paths.map((path) => (path.length > 1 ? path.slice(1) : path)) : paths
  return split(trimmed, 1).sort((a, b) => b[1] - a[1])
}
