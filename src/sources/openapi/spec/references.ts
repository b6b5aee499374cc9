import { asText, type Node } from '../../../catalog/coerce.ts'
import { getChild, parsePointer } from '../../../catalog/json-pointer.ts'
import { isRecord } from '../../../common/values.ts'
import type { Warnings } from './warnings.ts'

/** A spec and the documents that it refers to. A `$ref` is a fragment of `root`, or an absolute URL. */
export interface Documents {
  root: Node
  /** Keyed by URL. An unreadable document is `undefined`, and has already caused a warning. */
  linked: Map<string, unknown>
}

export interface References {
  /** Returns the value that `ref` points at, and warns if there is none. */
  target(ref: string): unknown
  /** Returns the object that `value` is or refers to. Keys beside a `$ref` override the target's. */
  follow(value: unknown): Node | undefined
  /** Returns the text that `value` is or refers to. */
  text(value: unknown): string | undefined
}

const LONGEST_CHAIN = 64

export function splitRef(ref: string): [address: string, fragment: string] {
  const at = ref.indexOf('#')
  return at < 0 ? [ref, ''] : [ref.slice(0, at), ref.slice(at + 1)]
}

export function createReferences({ root, linked }: Documents, warnings: Warnings): References {
  const targets = new Map<string, unknown>()
  const landmarks = new Map<unknown, Map<string, unknown>>()

  function find(ref: string, hops: number): unknown {
    const [address, fragment] = splitRef(ref)
    const document = address ? linked.get(address) : root
    let found = document
    for (const key of parsePointer(fragment)) {
      const child = getChild(found, key)
      const via = child === undefined && isRecord(found) && hops < LONGEST_CHAIN ? found.$ref : undefined
      found = typeof via === 'string' ? getChild(find(via, hops + 1), key) : child
    }
    if (found !== undefined) return found
    if (!landmarks.has(document)) landmarks.set(document, collectAnchors(document))
    const landmark = landmarks.get(document)?.get(fragment)
    // Files split from a larger spec often still use `#/components/…` to mean the main document.
    return landmark ?? (address && document && fragment ? find(`#${fragment}`, hops) : undefined)
  }

  function target(ref: string): unknown {
    if (targets.has(ref)) return targets.get(ref)
    const found = find(ref, 0)
    targets.set(ref, found)
    const [address] = splitRef(ref)
    const alreadyWarned = linked.has(address) && linked.get(address) === undefined
    if (found === undefined && !alreadyWarned) warnings.add('References that lead nowhere accept any value', ref)
    return found
  }

  function follow(value: unknown, hops = 0): Node | undefined {
    if (!isRecord(value)) return undefined
    if (typeof value.$ref !== 'string') return value
    if (hops === LONGEST_CHAIN) {
      warnings.add('References that lead in a circle are ignored', value.$ref)
      return undefined
    }
    const found = follow(target(value.$ref), hops + 1)
    if (Object.keys(value).length === 1) return found
    const { $ref: _ref, ...beside } = value
    return { ...found, ...beside }
  }

  const text = (value: unknown): string | undefined =>
    asText(isRecord(value) && typeof value.$ref === 'string' ? target(value.$ref) : value)

  return { target, text, follow: (value) => follow(value) }
}

/** Indexes the fragments that JSON Schema allows from anywhere: anchors, and the `$defs` of nested schemas. */
function collectAnchors(document: unknown): Map<string, unknown> {
  const landmarks = new Map<string, unknown>()
  visitNodes(document, (node) => {
    const anchor = node.$anchor ?? node.$dynamicAnchor
    if (typeof anchor === 'string') landmarks.set(anchor, node)
    for (const key of ['$defs', 'definitions']) {
      const definitions = node[key]
      if (!isRecord(definitions)) continue
      for (const name in definitions) landmarks.set(`/${key}/${name}`, definitions[name])
    }
  })
  return landmarks
}

export function visitNodes(value: unknown, visit: (node: Node) => void): void {
  if (typeof value !== 'object' || value === null) return
  if (isRecord(value)) visit(value)
  for (const child of Object.values(value)) visitNodes(child, visit)
}
