import type { Operation } from '../../../catalog/model.ts'
import { ambiguousPathError, KeyholeError } from '../../../common/errors.ts'
import { percentDecode } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import type { PathVariant } from '../../types.ts'
import type { Api } from './api.ts'
import { shortName, splitPathKey } from './templates.ts'

/** Matches a segment that different servers may interpret differently. */
const AMBIGUOUS = /[/\\;%()]|^\s|[\s.]$|\.graph\.|[^ -~]/i

type Segments = readonly string[]

/** Steps that a server may or may not apply to a path before routing it, in this order. */
const NORMALIZATIONS: ((segment: string) => string | string[])[] = [
  percentDecode,
  (segment) => segment.normalize('NFKC'),
  (segment) => segment.split(/[/\\]/),
  (segment) => segment.split(';')[0] ?? '',
  (segment) => segment.trim(),
  (segment) => (/^\.+$/.test(segment) ? segment : segment.replace(/(?<!\.)\.+$/, '')),
  shortName,
]

function normalizeAll(segments: Segments): Segments[] {
  const variants = new Map([[segments.join('\0'), segments]])
  for (const normalize of NORMALIZATIONS) {
    for (const variant of [...variants.values()]) {
      const normalized = variant.flatMap(normalize).filter(Boolean)
      variants.set(normalized.join('\0'), normalized)
    }
  }
  return [...variants.values()].slice(1)
}

/** Spells OData actions as the spec does (`microsoft.graph.send` for `send`), since rules probably do the same. */
function useSpecNames(segments: Segments, operation: Operation | undefined): Segments[] {
  if (!operation || !/\.graph\.|\(\)/.test(operation.path)) return []
  const template = splitPathKey(operation.path)
  const renamed = segments.map((segment, at) => {
    const part = template[at] ?? ''
    return shortName(part).toLowerCase() === shortName(segment).toLowerCase() ? part : segment
  })
  return renamed.join('/') === segments.join('/') ? [] : [renamed]
}

function toVariant(api: Api, method: string, segments: Segments, operation?: Operation): PathVariant {
  const reached = api.routes.find({ method, segments })?.operation
  const isOtherOperation = reached !== undefined && reached.index !== operation?.index
  // A read that may turn out to be a state-changing GET is refused even without a rule.
  if (isOtherOperation && reached.write && method === 'GET' && !operation?.write)
    throw ambiguousPathError(method, segments)
  return { segments, isOtherOperation }
}

/**
 * Returns the other paths that a server might take these decoded segments for, so that policy can check them too.
 * Throws if any of them holds a dot segment, however it is disguised.
 */
export function findPathVariants(api: Api, method: string, segments: Segments, operation?: Operation): PathVariant[] {
  const others = useSpecNames(segments, operation)
  // A root folder is read by omitting the last placeholder, but a rule for the paths below it must still apply.
  const omitted = operation ? splitPathKey(operation.path).slice(segments.length) : []
  if (omitted.length > 0) others.push([...segments, ...omitted])
  if (segments.some((segment) => AMBIGUOUS.test(segment))) others.push(...normalizeAll(segments))
  for (const variant of [segments, ...others]) {
    if (variant.some((segment) => segment === '.' || segment === '..' || segment.includes('\0'))) {
      throw invalid(
        'A path cannot hold "." or ".." as a segment, or a NUL character, however they are encoded.',
        'Write the path that you mean in full.',
      )
    }
  }
  // Servers answer HEAD by running the GET.
  const isWritingGet = (path: Segments) => api.routes.find({ method: 'GET', segments: path })?.operation.write
  if (method === 'HEAD' && !operation && [segments, ...others].some(isWritingGet)) {
    throw new KeyholeError('denied', 'A GET of this path changes state, and so may a HEAD.', 'Use get.')
  }
  return others.map((other) => toVariant(api, method, other, operation))
}
