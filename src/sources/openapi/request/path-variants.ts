import type { Operation } from '../../../catalog/model.ts'
import { ambiguousPathError, KeyholeError } from '../../../common/errors.ts'
import { percentDecode } from '../../../net/url.ts'
import type { PathVariant } from '../../types.ts'
import { type Api, invalid } from './api.ts'
import { partsOf, segmentsIn, shortName } from './templates.ts'

/** Anything that some server reads differently from the next. */
const DOUBTFUL = /[/\\;%()]|^\s|[\s.]$|\.graph\.|[^ -~]/i

type Segments = readonly string[]

/** What servers do to a path before they route it. Each may or may not, in this order. */
const NORMALIZATIONS: ((segment: string) => string | string[])[] = [
  percentDecode,
  (segment) => segment.normalize('NFKC'),
  (segment) => segment.split(/[/\\]/),
  (segment) => segment.split(';')[0] ?? '',
  (segment) => segment.trim(),
  (segment) => (/^\.+$/.test(segment) ? segment : segment.replace(/(?<!\.)\.+$/, '')),
  shortName,
]

function normalizedVariants(segments: Segments): Segments[] {
  const variants = new Map([[segments.join('\0'), segments]])
  for (const normalize of NORMALIZATIONS) {
    for (const variant of [...variants.values()]) {
      const taken = variant.flatMap(normalize).filter(Boolean)
      variants.set(taken.join('\0'), taken)
    }
  }
  return [...variants.values()].slice(1)
}

/** The path with its actions named as the spec names them, since that is how rules are likely to have them. */
function inSpecsWords(segments: Segments, operation: Operation | undefined): Segments[] {
  if (!operation || !/\.graph\.|\(\)/.test(operation.path)) return []
  const template = segmentsIn(partsOf(operation.path).path)
  const worded = segments.map((segment, at) => {
    const own = template[at] ?? ''
    return shortName(own).toLowerCase() === shortName(segment).toLowerCase() ? own : segment
  })
  return worded.join('/') === segments.join('/') ? [] : [worded]
}

function toVariant(api: Api, method: string, segments: Segments, operation?: Operation): PathVariant {
  const reached = api.routes.find({ method, segments })?.operation
  const isOtherOperation = reached !== undefined && reached.index !== operation?.index
  // No rule is needed to refuse a read that may turn out to be a GET that changes state.
  if (isOtherOperation && reached.write && method === 'GET' && !operation?.write)
    throw ambiguousPathError(method, segments)
  return { segments, isOtherOperation }
}

/**
 * The other paths that a server might take these decoded segments for, so that policy can check them too.
 * Throws if any of them holds a dot segment, however it is disguised.
 */
export function findPathVariants(api: Api, method: string, segments: Segments, operation?: Operation): PathVariant[] {
  const others = inSpecsWords(segments, operation)
  // A top folder is read without its path, and a rule for the paths below it must still hold.
  const leftOff = operation ? segmentsIn(partsOf(operation.path).path).slice(segments.length) : []
  if (leftOff.length > 0) others.push([...segments, ...leftOff])
  if (segments.some((segment) => DOUBTFUL.test(segment))) others.push(...normalizedVariants(segments))
  for (const variant of [segments, ...others]) {
    if (variant.some((segment) => segment === '.' || segment === '..' || segment.includes('\0'))) {
      throw invalid(
        'A path cannot hold "." or ".." as a segment, or a NUL character, however they are encoded.',
        'Write the path that you mean in full.',
      )
    }
  }
  // Servers answer HEAD by running the GET.
  if (
    method === 'HEAD' &&
    !operation &&
    [segments, ...others].some((own) => api.routes.find({ method: 'GET', segments: own })?.operation.write)
  ) {
    throw new KeyholeError('denied', 'A GET of this path changes state, and so may a HEAD.', 'Use get.')
  }
  return others.map((other) => toVariant(api, method, other, operation))
}
