import { isJsonType, stripParameters } from '../common/media-types.ts'
import type { Media, Operation } from './model.ts'

export const findMedia = (content: readonly Media[], wanted: string): Media | undefined =>
  content.find(({ type }) => stripParameters(type) === wanted)

/** Prefers plain JSON, then any other JSON type except JSON Patch, then a wildcard. */
export function findJsonMedia(content: readonly Media[]): Media | undefined {
  return (
    findMedia(content, 'application/json') ??
    content.find(({ type }) => isJsonType(type) && !type.includes('json-patch')) ??
    findMedia(content, '*/*')
  )
}

/** The media type that a body is sent as, unless it holds a file or the script names another type. */
export function defaultRequestMedia({ method, body }: Operation, isArray = false): Media | undefined {
  const content = body?.content ?? []
  const patch = isArray
    ? findMedia(content, 'application/json-patch+json')
    : (findMedia(content, 'application/strategic-merge-patch+json') ??
      findMedia(content, 'application/merge-patch+json'))
  // Generated specs list the patch types on every method, but only PATCH prefers them to plain JSON.
  if (patch && (method === 'PATCH' || !findMedia(content, 'application/json'))) return patch
  return findJsonMedia(content) ?? content[0]
}

/** The media type that a response is expected in. */
export function defaultResponseMedia({ response }: Operation): Media | undefined {
  const content = response?.content ?? []
  return findJsonMedia(content) ?? content[0]
}
