import type { Catalog, Operation, Route } from '../../catalog/model.ts'
import { detailReader } from './details.ts'
import { FIELD, TRAIT } from './index-format.ts'
import { memo } from './memo.ts'
import { outlineReader } from './outline.ts'
import type { Segment } from './path-shape.ts'
import type { PostingsBuilder } from './postings.ts'
import type { Action } from './verbs.ts'
import { hashOf, hashOfName } from './words.ts'

const TAG_CHARACTERS = 300

/** One operation on its way into the index. */
export interface Row {
  route: Route
  segments: Segment[]
  /** Term ids. */
  path: number[]
  title: number[]
  resourceStart: number
  resourceEnd: number
  action: Action
  traits: number
  family: number
  operationId: number
}

/** Reads an operation, and adds its terms to `postings`. Pass the plainest operations first. */
export function rowReader(catalog: Catalog, postings: PostingsBuilder): (route: Route, segments: Segment[]) => Row {
  const idsOfSegment = memo(({ names, placeholders }: Segment) => ({
    names: postings.idsOf(names.flat()),
    placeholders: placeholders.flatMap((name) => postings.idsOfText(name)),
  }))
  const tagNotes = new Map(catalog.info.tags.map(({ name, description = '' }) => [name, description]))
  const outlineOf = outlineReader(catalog)
  const addDetails = detailReader(catalog, postings)

  function addProse({ summary, description, tags }: Operation): void {
    for (const tag of tags) {
      postings.add(postings.idsOfText(tag), FIELD.tag)
      postings.add(postings.idsOfText(tagNotes.get(tag) ?? '', TAG_CHARACTERS), FIELD.notes)
    }
    for (const text of [summary, description]) if (text) postings.add(postings.idsOfText(text), FIELD.description)
  }

  return (route, segments) => {
    const operation = catalog.operation(route.index)
    const outline = outlineOf(operation, segments)
    const { action, traits, resource, resourceStart } = outline
    const resourceEnd = resourceStart + resource.length
    const family = hashOf(`${action} ${resource} ${traits & TRAIT.plumbing}`)
    const path = postings.idsOf(outline.path)
    const title = postings.idsOf(outline.title)
    postings.add(path, FIELD.path)
    postings.add(path.slice(resourceStart, resourceEnd), FIELD.resource)
    postings.add(title, FIELD.title)
    postings.add(postings.idsOf(outline.verbs), FIELD.verb)
    for (const segment of segments) {
      const { names, placeholders } = idsOfSegment(segment)
      postings.add(names, FIELD.path)
      postings.add(placeholders, FIELD.placeholder)
    }
    if (!(traits & TRAIT.plumbing)) {
      postings.add(postings.idsOf(outline.operationId), FIELD.operationId)
      addProse(operation)
      addDetails(operation)
    }
    postings.finishOperation(route.index)
    return {
      route,
      segments,
      path: path.slice(0, outline.path.length),
      title: title.slice(0, outline.title.length),
      resourceStart,
      resourceEnd,
      action,
      traits,
      family,
      operationId: hashOfName(operation.operationId ?? ''),
    }
  }
}
