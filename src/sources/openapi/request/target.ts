import type { Operation } from '../../../catalog/model.ts'
import type { KeyholeError } from '../../../common/errors.ts'
import { clip } from '../../../common/values.ts'
import { pairName, pairValue, percentDecode, splitAt, splitQuery } from '../../../net/url.ts'
import { type Api, invalid } from './api.ts'
import { MOST_SEGMENTS, pathBelow, pathOnApi } from './links.ts'
import type { Match } from './routes.ts'
import { partsOf, segmentsIn } from './templates.ts'
import { unknownOperation } from './unknown-operation.ts'

const LONGEST_PATH = 16_384

/** What a script's path refers to. */
export interface Target {
  operation: Operation | undefined
  /** Below the base URL, as the script wrote it. It may still hold placeholders. */
  path: string
  query: string
  /** What the script wrote where the spec has placeholders. */
  values: Match['values']
}

function belowBase(api: Api, method: string, address: string): string {
  const [, origin, path = ''] = /^((?:[a-z][a-z\d+.-]*:)?\/\/[^/]*)(.*)$/is.exec(address) ?? []
  if (origin === undefined) return address.startsWith('/') ? address : `/${address}`
  if (origin.startsWith('/')) throw emptySegment(address)
  // Only the origin goes through the URL parser, which would quietly resolve dot segments.
  const isPlain = /^https?:\/\/[^@\\\s]+$/i.test(origin) && URL.canParse(origin)
  const below = isPlain ? pathOnApi(api, method, new URL(origin).origin, path || '/') : undefined
  if (below !== undefined) return below
  throw invalid(
    `${clip(address, 200)} is not under ${api.name}'s base URL${api.servers.base ? `, ${api.servers.base}` : ''}.`,
    'A script reaches only the configured APIs. Give a path of the spec.',
  )
}

const emptySegment = (path: string): KeyholeError =>
  invalid(
    `The path ${clip(path, 200)} has an empty segment.`,
    'A value in it is probably empty. If not, drop the extra slash.',
  )

/** A read of a file by its path, which gives the top folder where the path is left off. */
export const hasRootFolder = ({ write, path, parameters }: Operation): boolean =>
  !write &&
  parameters.some(({ name, multiSegment }) => multiSegment && /path$/i.test(name) && path.endsWith(`/{${name}}`))

function rootFolderAt(api: Api, method: string, path: string): Match | undefined {
  const match = api.routes.find({ method, segments: [...segmentsIn(path).map(percentDecode), '{}'] })
  const isRoot = match && hasRootFolder(match.operation) && match.values.at(-1)?.[1] === '{}'
  return isRoot ? { ...match, values: match.values.slice(0, -1) } : undefined
}

/** Finds the operation for a template, a filled-in path or a full URL. `given` looks up the call's own parameters. */
export function findTarget(api: Api, method: string, written: string, given: (name: string) => unknown): Target {
  if (written.length > LONGEST_PATH || written.split('/').length > MOST_SEGMENTS) {
    throw invalid(`A path may have at most ${LONGEST_PATH} characters and ${MOST_SEGMENTS} segments.`)
  }
  const [address, query] = splitAt(splitAt(written, '#')[0].replace(/\{[?&][^}]*\}/g, ''), '?')
  const holds = (mark: string): boolean => {
    const pair = splitQuery(query).find((other) => pairName(other) === pairName(mark))
    const value = pair === undefined ? given(pairName(mark)) : pairValue(pair)
    return value !== undefined && (!mark.includes('=') || String(value) === pairValue(mark))
  }
  const matchOf = (path: string): Match | undefined =>
    api.routes.find({ method, segments: segmentsIn(path).map(percentDecode), written, holds })

  let path = belowBase(api, method, address)
  let match = matchOf(path)
  // Links in responses often start at the root, and so repeat the base URL's own path.
  const shorter = !match && api.servers.base && pathBelow(api.servers.base, path)
  if (shorter && shorter !== path && shorter !== '/') {
    match = matchOf(shorter)
    if (match) path = shorter
  }
  match ??= rootFolderAt(api, method, path)
  const operation = match?.operation
  if (operation?.path === written) return { operation, path: partsOf(written).path, query, values: [] }

  if (written.includes('#')) {
    throw invalid(
      `The path ${clip(written, 200)} holds a "#", which would cut it short.`,
      'Use the template with `params`, and `query`: their values are encoded for you.',
    )
  }
  const segments = segmentsIn(path).map(percentDecode)
  if (segments.includes('')) throw emptySegment(path)
  const wantsSlash = operation !== undefined && partsOf(operation.path).path.endsWith('/')
  const spans = match?.values.at(-1)?.[1].includes('/') && operation?.path.endsWith('}')
  if (path.endsWith('/') && path !== '/' && !wantsSlash && !spans) {
    if (operation || api.routes.find({ method, segments: [...segments, '{}'] })) throw emptySegment(path)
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
