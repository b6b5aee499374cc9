import type { Catalog, Operation, Route } from '../../catalog/model.ts'
import { percentDecode } from './query.ts'
import { fitPath, fitSegment, PLACEHOLDER, partsOf, segmentsIn, shortName } from './templates.ts'

export interface Match {
  operation: Operation
  /** What stood in each placeholder, decoded. */
  values: [name: string, value: string][]
}

export interface Lookup {
  method: string
  /** Decoded. */
  segments: readonly string[]
  /** The path as it was written, which wins where it is a key of the spec. */
  written?: string
  /** Whether the call holds `name=value`, or just `name`, as some path keys ask. */
  holds?: (pair: string) => boolean
}

export interface RouteIndex {
  find(lookup: Lookup): Match | undefined
  methodsAt(segments: readonly string[]): string[]
}

interface Entry {
  route: Route
  template: string[]
}

/** A trie whose nodes sort their entries when they are first visited: a run pays only for the paths that it uses. */
interface Node {
  entries: Entry[]
  sorted?: { here: Entry[]; literal: Map<string, Node>; patterned: Map<string, Node> }
}

const literalKey = (segment: string): string => shortName(segment).toLowerCase()

function sort(node: Node, depth: number): NonNullable<Node['sorted']> {
  if (node.sorted) return node.sorted
  const sorted: Node['sorted'] = { here: [], literal: new Map(), patterned: new Map() }
  for (const entry of node.entries) {
    const segment = entry.template[depth]
    if (segment === undefined) {
      sorted.here.push(entry)
      continue
    }
    const isPattern = segment.includes('{')
    const children = isPattern ? sorted.patterned : sorted.literal
    const key = isPattern ? segment.replace(PLACEHOLDER, '{_}') : literalKey(segment)
    const child = children.get(key)
    if (child) child.entries.push(entry)
    else children.set(key, { entries: [entry] })
  }
  node.entries = []
  node.sorted = sorted
  return sorted
}

/** The entries that fit; with `spanning`, those that would if any placeholder could take several segments. */
function collect(root: Node, segments: readonly string[], spanning: boolean): Entry[] {
  const found: Entry[] = []
  const reached = new Map<Node, number>()
  function visit(node: Node, depth: number, at: number): void {
    const { here, literal, patterned } = sort(node, depth)
    const segment = segments[at]
    if (segment === undefined) return void found.push(...here)
    const next = literal.get(literalKey(segment))
    if (next) visit(next, depth + 1, at + 1)
    for (const [pattern, child] of patterned) {
      if (!spanning) {
        if (pattern === '{_}' || fitSegment(pattern, segment)) visit(child, depth + 1, at + 1)
        continue
      }
      const visitedFrom = reached.get(child) ?? segments.length + 1
      reached.set(child, Math.min(visitedFrom, at + 1))
      for (let end = at + 1; end < visitedFrom; end++) visit(child, depth + 1, end)
    }
  }
  visit(root, 0, 0)
  return found
}

/** Compared left to right; higher is better. */
function meritOf({ route, template }: Entry, { segments, written = '', holds }: Lookup): number[] {
  const { path, query, fragment } = partsOf(route.path)
  const marks = `${query}&${fragment}`.split(/[&#]/).filter((mark) => mark && !mark.includes('{'))
  const literals = template.map((segment) => Number(!segment.includes('{')))
  const patterns = template.filter((segment) => segment.includes('{'))
  return [
    Number(written === route.path && /[{?#]/.test(written)),
    template.length - patterns.length,
    patterns.join('').replace(PLACEHOLDER, '').length,
    marks.every((mark) => holds?.(mark)) ? marks.length : -1,
    template.filter((segment, at) => segment === segments[at]).length,
    Number(path.endsWith('/') === partsOf(written).path.endsWith('/')),
    ...literals,
  ]
}

function bestFirst(entries: Entry[], lookup: Lookup): Entry[] {
  if (entries.length < 2) return entries
  const ranked = entries.map((entry) => ({ entry, merit: meritOf(entry, lookup) }))
  ranked.sort((a, b) => a.merit.map((value, i) => (b.merit[i] ?? 0) - value).find(Boolean) ?? 0)
  return ranked.map(({ entry }) => entry)
}

export function createRouteIndex(catalog: Catalog): RouteIndex {
  let root: Node | undefined

  function entriesAt(segments: readonly string[], spanning: boolean): Entry[] {
    root ??= {
      entries: catalog.routes.map((route) => {
        const isPlain = /^\/[^?#%&]*$/.test(route.path)
        return {
          route,
          template: isPlain ? segmentsIn(route.path) : segmentsIn(partsOf(route.path).path).map(percentDecode),
        }
      }),
    }
    return collect(root, segments, spanning)
  }

  function fit({ route, template }: Entry, segments: readonly string[]): Match | undefined {
    const operation = catalog.operation(route.index)
    const spans = (name: string): boolean =>
      operation.parameters.some((p) => p.multiSegment && p.in === 'path' && p.name === name)
    const values = route.path.includes('{') ? fitPath(template, segments, spans) : []
    return values && { operation, values }
  }

  function find(lookup: Lookup): Match | undefined {
    for (const spanning of [false, true]) {
      const entries = entriesAt(lookup.segments, spanning).filter(({ route }) => route.method === lookup.method)
      for (const entry of bestFirst(entries, lookup)) {
        const match = fit(entry, lookup.segments)
        if (match) return match
      }
    }
    return undefined
  }

  function methodsAt(segments: readonly string[]): string[] {
    const methods = new Set(entriesAt(segments, true).map(({ route }) => route.method))
    return [...methods].filter((method) => find({ method, segments }))
  }

  return { find, methodsAt }
}
