import type { Catalog, Operation, Route } from '../../../catalog/model.ts'
import { percentDecode } from '../../../net/url.ts'
import { fitPath, fitSegment, PLACEHOLDER, partsOf, segmentsIn, shortName } from './templates.ts'

export interface Match {
  operation: Operation
  /** What stood in each placeholder, decoded. */
  values: [name: string, value: string][]
}

interface Lookup {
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
  /**
   * Walks the templates a segment at a time, in lower case and with `{_}` for each placeholder. `step` gives the next
   * state, or nothing to leave that branch. Gives each route that was reached, with its last state.
   */
  explore<State>(start: State, step: (state: State, segment: string) => State | undefined): [Route, State][]
}

interface Entry {
  route: Route
  template?: string[]
}

function templateOf(entry: Entry): string[] {
  entry.template ??= segmentsIn(partsOf(entry.route.path).path).map(percentDecode)
  return entry.template
}

/** The root sorts every route, so it reads a plain first segment without splitting the rest. */
const segmentAt = (entry: Entry, depth: number): string | undefined =>
  (depth === 0 && /^\/([\w.-]+)\//.exec(entry.route.path)?.[1]) || templateOf(entry)[depth]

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
    const segment = segmentAt(entry, depth)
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
function meritOf(entry: Entry, { segments, written = '', holds }: Lookup): number[] {
  const { route } = entry
  const template = templateOf(entry)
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
    Number.parseInt(literals.join('').padEnd(32, '0').slice(0, 32), 2),
    // `/v1/{topic}` and `/v1/{subscription}` differ only in what their values hold.
    patterns.filter((own) => segments.some((segment) => own.startsWith(`{${segment.slice(0, -1)}}`))).length,
  ]
}

function bestFirst(entries: Entry[], lookup: Lookup): Entry[] {
  if (entries.length < 2) return entries
  const ranked = entries.map((entry) => ({ entry, merit: meritOf(entry, lookup) }))
  ranked.sort((a, b) => a.merit.map((value, i) => (b.merit[i] ?? 0) - value).find(Boolean) ?? 0)
  return ranked.map(({ entry }) => entry)
}

export function createRouteIndex(catalog: Catalog): RouteIndex {
  let trie: Node | undefined

  function root(): Node {
    trie ??= { entries: catalog.routes.map((route) => ({ route, template: undefined })) }
    return trie
  }

  function fit(entry: Entry, segments: readonly string[]): Match | undefined {
    const operation = catalog.operation(entry.route.index)
    const spans = (name: string): boolean =>
      operation.parameters.some((own) => own.multiSegment && own.in === 'path' && own.name === name)
    const values = fitPath(templateOf(entry), segments, spans)
    return values && { operation, values }
  }

  function find(lookup: Lookup): Match | undefined {
    for (const spanning of [false, true]) {
      const entries = collect(root(), lookup.segments, spanning).filter(({ route }) => route.method === lookup.method)
      for (const entry of bestFirst(entries, lookup)) {
        const match = fit(entry, lookup.segments)
        if (match) return match
      }
    }
    return undefined
  }

  function methodsAt(segments: readonly string[]): string[] {
    const methods = new Set(collect(root(), segments, true).map(({ route }) => route.method))
    return [...methods].filter((method) => find({ method, segments }))
  }

  function explore<State>(start: State, step: (state: State, segment: string) => State | undefined): [Route, State][] {
    const reached: [Route, State][] = []
    function visit(node: Node, depth: number, state: State): void {
      const { here, literal, patterned } = sort(node, depth)
      for (const { route } of here) reached.push([route, state])
      for (const [segment, child] of [...literal, ...patterned]) {
        const next = step(state, segment)
        if (next) visit(child, depth + 1, next)
      }
    }
    visit(root(), 0, start)
    return reached
  }

  return { find, methodsAt, explore }
}
