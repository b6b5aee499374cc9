import type { Operation } from '../../../catalog/model.ts'
import type { KeyholeError } from '../../../common/errors.ts'
import { clip } from '../../../common/values.ts'
import { pairName, pairValue, splitAt, splitQuery } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'
import type { Api } from './api.ts'
import { MAX_SEGMENTS, pathBelow, toApiPath } from './links.ts'
import type { Match } from './routes.ts'
import { decodeSegments, parsePathKey } from './templates.ts'
import { unknownOperation } from './unknown-operation.ts'

const MAX_PATH_LENGTH = 16_384

/** What a script's path refers to. */
export interface Target {
  operation: Operation | undefined
  /** The path below the base URL, as the script wrote it. It may still contain placeholders. */
  path: string
  query: string
  /** What the script wrote in place of the spec's placeholders. */
  values: Match['values']
}

function toRelativePath(api: Api, method: string, address: string): string {
  const [, origin, path = ''] = /^((?:[a-z][a-z\d+.-]*:)?\/\/[^/]*)(.*)$/is.exec(address) ?? []
  if (origin === undefined) return address.startsWith('/') ? address : `/${address}`
  if (origin.startsWith('/')) throw emptySegmentError(address)
  // Only the origin goes through the URL parser, which would quietly resolve dot segments.
  const isPlain = /^https?:\/\/[^@\\\s]+$/i.test(origin) && URL.canParse(origin)
  const below = isPlain ? toApiPath(api, method, new URL(origin).origin, path || '/') : undefined
  if (below !== undefined) return below
  throw invalid(
    `${clip(address, 200)} is not under ${api.name}'s base URL${api.servers.base ? `, ${api.servers.base}` : ''}.`,
    'A script reaches only the configured APIs. Give a path of the spec.',
  )
}

const emptySegmentError = (path: string): KeyholeError =>
  invalid(
    `The path ${clip(path, 200)} has an empty segment.`,
    'A value in it is probably empty. If not, drop the extra slash.',
  )

/** Whether this reads a file by its path, as `/contents/{path}` does. Omitting the path reads the root folder. */
export const hasRootFolder = ({ write, path, parameters }: Operation): boolean =>
  !write &&
  parameters.some(({ name, multiSegment }) => multiSegment && /path$/i.test(name) && path.endsWith(`/{${name}}`))

function matchRootFolder(api: Api, method: string, path: string): Match | undefined {
  const match = api.routes.find({ method, segments: [...decodeSegments(path), '{}'] })
  const isRoot = match && hasRootFolder(match.operation) && match.values.at(-1)?.[1] === '{}'
  return isRoot ? { ...match, values: match.values.slice(0, -1) } : undefined
}

/** Finds the operation for a template, a filled-in path or a full URL. `getParam` reads a parameter of the call. */
export function findTarget(api: Api, method: string, written: string, getParam: (name: string) => unknown): Target {
  if (written.length > MAX_PATH_LENGTH || written.split('/').length > MAX_SEGMENTS) {
    throw invalid(`A path may have at most ${MAX_PATH_LENGTH} characters and ${MAX_SEGMENTS} segments.`)
  }
  const [address, query] = splitAt(splitAt(written, '#')[0].replace(/\{[?&][^}]*\}/g, ''), '?')
  const hasPair = (wanted: string): boolean => {
    const pair = splitQuery(query).find((other) => pairName(other) === pairName(wanted))
    const value = pair === undefined ? getParam(pairName(wanted)) : pairValue(pair)
    return value !== undefined && (!wanted.includes('=') || String(value) === pairValue(wanted))
  }
  const matchPath = (path: string): Match | undefined =>
    api.routes.find({ method, segments: decodeSegments(path), written, hasPair: hasPair })

  let path = toRelativePath(api, method, address)
  let match = matchPath(path)
  // Links in responses often start at the root, and so repeat the base URL's own path.
  const shorter = !match && api.servers.base && pathBelow(api.servers.base, path)
  if (shorter && shorter !== path && shorter !== '/') {
    match = matchPath(shorter)
    if (match) path = shorter
  }
  match ??= matchRootFolder(api, method, path)
  const operation = match?.operation
  if (operation?.path === written) {
    return { operation, path: parsePathKey(operation.template ?? written).path, query, values: [] }
  }
  // Where the spec writes a placeholder as `:id`, a script may leave it so in a path that is otherwise filled in.
  const unfilled = operation?.template && match?.values.find(([name, value]) => value === `:${name}`)
  const braced = unfilled && written.replace(unfilled[1], () => `{${unfilled[0]}}`)
  if (braced && braced !== written) return findTarget(api, method, braced, getParam)

  if (written.includes('#')) {
    throw invalid(
      `The path ${clip(written, 200)} holds a "#", which would cut it short.`,
      'Use the template with `params`, and `query`: their values are encoded for you.',
    )
  }
  const segments = decodeSegments(path)
  if (segments.includes('')) throw emptySegmentError(path)
  const wantsSlash = operation !== undefined && parsePathKey(operation.path).path.endsWith('/')
  const endsInFolder = match?.values.at(-1)?.[1].includes('/') && operation?.path.endsWith('}')
  if (path.endsWith('/') && path !== '/' && !wantsSlash && !endsInFolder) {
    if (operation || api.routes.find({ method, segments: [...segments, '{}'] })) throw emptySegmentError(path)
  }
  for (const value of [...segments, ...(match?.values.map(([, filled]) => filled) ?? [])]) {
    if (!/^(|\.\.?|undefined|\[object \w+\])$/.test(value)) continue
    throw invalid(
      `The path ${clip(path, 200)} has ${value ? `"${value}"` : 'nothing'} where a value belongs.`,
      'Check the values that the path was built from.',
    )
  }
  if (!operation && api.config.unlisted === 'deny') throw unknownOperation(api, method, path, segments)
  return { operation, path: wantsSlash && !path.endsWith('/') ? `${path}/` : path, query, values: match?.values ?? [] }
}
