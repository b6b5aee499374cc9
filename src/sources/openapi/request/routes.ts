import type { Catalog, Operation, Route } from '../../../catalog/model.ts'
import { percentDecode } from '../../../net/url.ts'
import { matchSegment, matchTemplate, PLACEHOLDER, parsePathKey, shortName, splitPathKey } from './templates.ts'

export interface Match {
  operation: Operation
  /** The decoded value of each placeholder. */
  values: [name: string, value: string][]
}

interface Lookup {
  method: string
  /** The decoded segments of the path. */
  segments: readonly string[]
  /** The path as the script wrote it. A path key of the spec that equals it wins. */
  written?: string
  /** Whether the call has this `name=value` or `name`, which a path key such as `/?Action=List` asks for. */
  hasPair?: (pair: string) => boolean
}

export interface RouteIndex {
  find(lookup: Lookup): Match | undefined
  methodsAt(segments: readonly string[]): string[]
  /**
   * Walks the templates a segment at a time, in lower case and with `{_}` for each placeholder. `step` returns the next
   * state, or undefined to skip that branch. Returns each route that was reached, with its last state.
   */
  explore<State>(start: State, step: (state: State, segment: string) => State | undefined): [Route, State][]
}

interface Entry {
  route: Route
  template?: string[]
}

function getTemplate(entry: Entry): string[] {
  entry.template ??= splitPathKey(entry.route.template ?? entry.route.path).map(percentDecode)
  return entry.template
}

/** The root node sees every route, so a plain first segment is read without splitting the rest. */
const getSegment = (entry: Entry, depth: number): string | undefined =>
  (depth === 0 && /^\/([\w.-]+)\//.exec(entry.route.path)?.[1]) || getTemplate(entry)[depth]

/** A trie node. Its children are built on the first visit, so a run pays only for the paths that it uses. */
interface Node {
  entries: Entry[]
  children?: { here: Entry[]; literal: Map<string, Node>; patterned: Map<string, Node> }
}

const toKey = (segment: string): string => shortName(segment).toLowerCase()

function expand(node: Node, depth: number): NonNullable<Node['children']> {
  if (node.children) return node.children
  const children: Node['children'] = { here: [], literal: new Map(), patterned: new Map() }
  for (const entry of node.entries) {
    const segment = getSegment(entry, depth)
    if (segment === undefined) {
      children.here.push(entry)
      continue
    }
    const isPattern = segment.includes('{')
    const group = isPattern ? children.patterned : children.literal
    const key = isPattern ? segment.replace(PLACEHOLDER, '{_}') : toKey(segment)
    const child = group.get(key)
    if (child) child.entries.push(entry)
    else group.set(key, { entries: [entry] })
  }
  node.entries = []
  node.children = children
  return children
}

/** Returns the entries that match. With `spanning`, any placeholder may take several segments. */
function collect(root: Node, segments: readonly string[], spanning: boolean): Entry[] {
  const found: Entry[] = []
  const reached = new Map<Node, number>()
  function walk(node: Node, depth: number, at: number): void {
    const { here, literal, patterned } = expand(node, depth)
    const segment = segments[at]
    if (segment === undefined) return void found.push(...here)
    const next = literal.get(toKey(segment))
    if (next) walk(next, depth + 1, at + 1)
    for (const [pattern, child] of patterned) {
      if (!spanning) {
        if (pattern === '{_}' || matchSegment(pattern, segment)) walk(child, depth + 1, at + 1)
        continue
      }
      const visitedFrom = reached.get(child) ?? segments.length + 1
      reached.set(child, Math.min(visitedFrom, at + 1))
      for (let end = at + 1; end < visitedFrom; end++) walk(child, depth + 1, end)
    }
  }
  walk(root, 0, 0)
  return found
}

/** Scores how well an entry matches. Scores are compared from left to right, and higher is better. */
function score(entry: Entry, { segments, written = '', hasPair }: Lookup): number[] {
  const { route } = entry
  const template = getTemplate(entry)
  const { path, query, fragment } = parsePathKey(route.path)
  const pairs = `${query}&${fragment}`.split(/[&#]/).filter((pair) => pair && !pair.includes('{'))
  const literals = template.map((segment) => Number(!segment.includes('{')))
  const patterns = template.filter((segment) => segment.includes('{'))
  return [
    Number(written === route.path && /[{?#:]/.test(written)),
    template.length - patterns.length,
    patterns.join('').replace(PLACEHOLDER, '').length,
    pairs.every((pair) => hasPair?.(pair)) ? pairs.length : -1,
    template.filter((segment, at) => segment === segments[at]).length,
    Number(path.endsWith('/') === parsePathKey(written).path.endsWith('/')),
    Number.parseInt(literals.join('').padEnd(32, '0').slice(0, 32), 2),
    // `/v1/{topic}` and `/v1/{subscription}` differ only in what their values hold.
    patterns.filter((part) => segments.some((segment) => part.startsWith(`{${segment.slice(0, -1)}}`))).length,
    // If a spec has both `/users/:id` and `/users/{id}`, the standard spelling wins.
    Number(!route.template),
  ]
}

function rank(entries: Entry[], lookup: Lookup): Entry[] {
  if (entries.length < 2) return entries
  const ranked = entries.map((entry) => ({ entry, scores: score(entry, lookup) }))
  ranked.sort((a, b) => a.scores.map((value, i) => (b.scores[i] ?? 0) - value).find(Boolean) ?? 0)
  return ranked.map(({ entry }) => entry)
}

export function createRouteIndex(catalog: Catalog): RouteIndex {
  let trie: Node | undefined

  function getRoot(): Node {
    trie ??= { entries: catalog.routes.map((route) => ({ route, template: undefined })) }
    return trie
  }

  function matchEntry(entry: Entry, segments: readonly string[]): Match | undefined {
    const operation = catalog.operation(entry.route.index)
    const isMultiSegment = (name: string): boolean =>
      operation.parameters.some((own) => own.multiSegment && own.in === 'path' && own.name === name)
    const values = matchTemplate(getTemplate(entry), segments, isMultiSegment)
    return values && { operation, values }
  }

  function find(lookup: Lookup): Match | undefined {
    const { method, segments } = lookup
    for (const spanning of [false, true]) {
      const entries = collect(getRoot(), segments, spanning).filter(({ route }) => route.method === method)
      for (const entry of rank(entries, lookup)) {
        const match = matchEntry(entry, segments)
        if (match) return match
      }
    }
    return undefined
  }

  function methodsAt(segments: readonly string[]): string[] {
    const methods = new Set(collect(getRoot(), segments, true).map(({ route }) => route.method))
    return [...methods].filter((method) => find({ method, segments }))
  }

  function explore<State>(start: State, step: (state: State, segment: string) => State | undefined): [Route, State][] {
    const reached: [Route, State][] = []
    function walk(node: Node, depth: number, state: State): void {
      const { here, literal, patterned } = expand(node, depth)
      for (const { route } of here) reached.push([route, state])
      for (const [segment, child] of [...literal, ...patterned]) {
        const next = step(state, segment)
        if (next) walk(child, depth + 1, next)
      }
    }
    walk(getRoot(), 0, start)
    return reached
  }

  return { find, methodsAt, explore }
}
