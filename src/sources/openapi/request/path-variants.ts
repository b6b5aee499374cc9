import type { Operation } from '../../../catalog/model.ts'
import { KeyholeError } from '../../../common/errors.ts'
import { clip } from '../../../common/values.ts'
import { compilePattern } from '../../../config/pattern.ts'
import { percentDecode } from '../../../net/url.ts'
import { type Api, invalid } from './api.ts'
import { partsOf, segmentsIn, shortName } from './templates.ts'

/** Anything that some server reads differently from the next. */
const DOUBTFUL = /[/\\;%()]|^\s|[\s.]$|\.graph\.|[^ -~]/i

type Reading = readonly string[]

/** What servers do to a path before they route it. Each may or may not, in this order. */
const LIBERTIES: ((segment: string) => string | string[])[] = [
  percentDecode,
  (segment) => segment.normalize('NFKC'),
  (segment) => segment.split(/[/\\]/),
  (segment) => segment.split(';')[0] ?? '',
  (segment) => segment.trim(),
  (segment) => (/^\.+$/.test(segment) ? segment : segment.replace(/(?<!\.)\.+$/, '')),
  shortName,
]

function otherReadings(segments: Reading): Reading[] {
  const readings = new Map([[segments.join('\0'), segments]])
  for (const liberty of LIBERTIES) {
    for (const reading of [...readings.values()]) {
      const taken = reading.flatMap(liberty).filter(Boolean)
      readings.set(taken.join('\0'), taken)
    }
  }
  return [...readings.values()].slice(1)
}

/** The path with its actions named as the spec names them, since that is how rules are likely to have them. */
function inSpecsWords(segments: Reading, operation: Operation | undefined): Reading[] {
  if (!operation || !/\.graph\.|\(\)/.test(operation.path)) return []
  const template = segmentsIn(partsOf(operation.path).path)
  const worded = segments.map((segment, at) => {
    const own = template[at] ?? ''
    return shortName(own).toLowerCase() === shortName(segment).toLowerCase() ? own : segment
  })
  return worded.join('/') === segments.join('/') ? [] : [worded]
}

function checkRules(api: Api, method: string, segments: Reading, other: Reading, operation?: Operation): void {
  const differing = api.config.rules.flatMap(({ match, action }) => {
    const matches = compilePattern(match)
    const applies = matches(method, other)
    return applies === matches(method, segments)
      ? []
      : [{ stops: applies && (action === 'deny' || action === 'confirm') }]
  })
  const reached = api.routes.find({ method, segments: other })?.operation
  const isAnother = reached !== undefined && reached.index !== operation?.index
  const hidesWrite = isAnother && reached.write && method === 'GET' && !operation?.write
  if (!hidesWrite && !differing.some(({ stops }) => stops || isAnother)) return
  throw new KeyholeError(
    'denied',
    `The API may read this path as ${method} ${clip(`/${other.join('/')}`, 200)}, to which other rules apply.`,
    'If that is the request you mean, write its path that way.',
  )
}

/**
 * The path that rules see, from its decoded segments. Refuses one that could lead elsewhere than it seems to: through
 * dot segments in any disguise, or by a reading that the rules would treat differently.
 */
export function pathForRules(api: Api, method: string, segments: Reading, operation: Operation | undefined): string {
  const others = inSpecsWords(segments, operation)
  // A top folder is read without its path, and a rule for the paths below it must still hold.
  const leftOff = operation ? segmentsIn(partsOf(operation.path).path).slice(segments.length) : []
  if (leftOff.length > 0) others.push([...segments, ...leftOff])
  if (segments.some((segment) => DOUBTFUL.test(segment))) others.push(...otherReadings(segments))
  for (const reading of [segments, ...others]) {
    if (reading.some((segment) => segment === '.' || segment === '..' || segment.includes('\0'))) {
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
  for (const other of others) checkRules(api, method, segments, other, operation)
  return `/${segments.map((segment) => segment.replaceAll('/', '%2F')).join('/')}`
}
