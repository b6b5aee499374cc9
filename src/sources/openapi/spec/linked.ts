import type { Node } from '../../../catalog/coerce.ts'
import { errorMessage } from '../../../common/errors.ts'
import { isRecord } from '../../../common/values.ts'
import { isUrl } from './locations.ts'
import { type Documents, splitRef, visitNodes } from './references.ts'
import type { Warnings } from './warnings.ts'

/** Reads and parses the document at a `file:` or HTTP URL. `url` is where redirects ended. */
type ReadLinked = (url: string) => Promise<{ url: string; document: unknown }>

const MOST_DOCUMENTS = 20_000
const NOT_LOCAL = 'A document from a URL may not read local files'
/** A document with one of these at the top is a spec, an operation, a response or a schema. */
const TELLING_KEYS = ['paths', 'responses', 'content', 'schema', 'type', 'properties', 'allOf', 'anyOf', 'oneOf']
const UNREAD = 'Referenced documents that cannot be read leave their parts undescribed'
/** The catalog does not use these keys, so a document that only they refer to is never read. */
const UNUSED_KEY = /^(x-(?!ms-paths$).*|examples?|externalDocs|callbacks|webhooks|links)$/
/** The keys inside these objects are names that the spec's author chose, not keywords. */
const NAME_MAP = /^(properties|schemas|definitions|\$defs|parameters|responses|requestBodies|headers|securitySchemes)$/

/** Reads the documents that `root` refers to, however indirectly, and makes every `$ref` between them absolute. */
export async function linkDocuments(root: Node, url: string, read: ReadLinked, warnings: Warnings): Promise<Documents> {
  const linked = new Map<string, unknown>()
  const requested = new Set<string>()
  const identified = new Set<string>()

  /** Makes the `$ref`s in `document` absolute, and returns links to the other documents that it needs. */
  function link(document: unknown, base: string): { $ref: string }[] {
    const addresses = new Set<string>()
    visitNodes(document, (node) => {
      const id = node.$id ?? node.$self
      const address = typeof id === 'string' && URL.canParse(id, base) ? splitRef(new URL(id, base).href)[0] : base
      // A document from a URL may not use its `$id` to pose as a local file.
      if (address === base || identified.has(address) || (isUrl(base) && address.startsWith('file:'))) return
      identified.add(address)
      linked.set(address, node)
    })
    visitRefs(document, base, (node, ref, scope, isUsed) => {
      const [written, fragment] = splitRef(ref.replaceAll('\\', '/'))
      if (!URL.canParse(written, scope) || (!written && scope === url)) return
      const near = URL.canParse(written, base) ? new URL(written, base).href : undefined
      const scoped = new URL(written, scope).href
      // An `$id` is often just a name. If no known document has it, look for the file beside this one.
      const address = written && identified.has(scoped) ? scoped : (near ?? scoped)
      if (isUrl(base) && address.startsWith('file:')) {
        if (isUsed) warnings.add(NOT_LOCAL, ref)
        delete node.$ref
        return
      }
      node.$ref = `${address === url ? '' : address}#${fragment}`
      if (isUsed && address !== url && !identified.has(address)) addresses.add(address)
    })
    return [...addresses].map((address) => ({ $ref: address }))
  }

  async function load(address: string): Promise<object> {
    if (requested.has(address)) return { links: [] }
    requested.add(address)
    try {
      if (requested.size > MOST_DOCUMENTS) throw new Error(`a spec may span at most ${MOST_DOCUMENTS} documents.`)
      const found = await read(address)
      linked.set(address, found.document)
      if (!linked.has(found.url)) linked.set(found.url, found.document)
      return { links: link(found.document, found.url) }
    } catch (error) {
      linked.set(address, undefined)
      warnings.add(UNREAD, errorMessage(error).replace(/\.$/, ''))
      return { links: [] }
    }
  }

  const links = link(root, url)
  if (links.length > 0) await crawl(url, links, load)
  return { root, linked }
}

/**
 * Lets swagger-parser follow the links, with its own readers turned off. It is given only each document's links,
 * because it rejects some specs for their version and would take seconds to walk a large one.
 */
async function crawl(url: string, links: object[], load: (address: string) => Promise<object>): Promise<void> {
  const { default: SwaggerParser } = await import('@apidevtools/swagger-parser')
  const outline = { openapi: '3.0.0', info: { title: '', version: '' }, paths: {}, links }
  const reader = { order: 1, canRead: true, read: (file: { url: string }) => load(new URL(file.url).href) }
  const parsed = { order: 1, canParse: true, allowEmpty: true, parse: (file: { data: unknown }) => file.data }
  const options = {
    resolve: { file: false, http: false, reader },
    parse: { json: false, yaml: false, text: false, binary: false, parsed },
  }
  await SwaggerParser.resolve(url, outline, options as object)
}

/** Runs `change`, which applies a remote overlay, then removes any `$ref` to a local file that it added. */
export function withoutNewLocalRefs(root: Node, change: () => void, warnings: Warnings): void {
  const known = new Set<unknown>()
  visitNodes(root, (node) => known.add(node.$ref))
  change()
  visitNodes(root, (node) => {
    const { $ref } = node
    if (typeof $ref !== 'string' || known.has($ref) || $ref.startsWith('#') || isUrl($ref)) return
    warnings.add(NOT_LOCAL, $ref)
    delete node.$ref
  })
}

type RefVisitor = (node: Node, ref: string, scope: string, isUsed: boolean) => void

/** Visits every `$ref`. Its `scope` is the base URL set by the nearest `$id` or `$self`. */
function visitRefs(document: unknown, base: string, visit: RefVisitor): void {
  const walk = (value: unknown, scope: string, isUsed: boolean, holdsNames: boolean): void => {
    if (typeof value !== 'object' || value === null) return
    if (isRecord(value)) {
      const id = value.$id ?? value.$self
      if (typeof id === 'string' && URL.canParse(id, scope)) scope = new URL(id, scope).href
      if (typeof value.$ref === 'string') visit(value, value.$ref, scope, isUsed)
    }
    for (const [key, child] of Object.entries(value)) {
      walk(child, scope, isUsed && (holdsNames || !UNUSED_KEY.test(key)), !holdsNames && NAME_MAP.test(key))
    }
  }
  // In a file that holds only part of a spec, the top-level keys may be names too.
  walk(document, base, true, isRecord(document) && !TELLING_KEYS.some((key) => key in document))
}
