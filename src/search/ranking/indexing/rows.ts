import type { Catalog, Operation, Route } from '../../../catalog/model.ts'
import { memoize } from '../memoize.ts'
import type { Segment } from '../text/paths.ts'
import type { Action } from '../text/verbs.ts'
import { hashName, hashText } from '../text/words.ts'
import { FIELD, TRAIT } from './format.ts'
import type { OutlineReader } from './outline.ts'
import type { PostingsBuilder } from './postings.ts'
import { createSchemaIndexer } from './schema-terms.ts'

const MAX_TAG_NOTE_LENGTH = 300

/** What the index will hold for one operation. */
export interface Row {
  route: Route
  segments: Segment[]
  /** `path` and `title` are term ids. */
  path: number[]
  title: number[]
  resourceStart: number
  resourceEnd: number
  action: Action
  traits: number
  /** Equal for operations that do the same to the same resource under different parents. */
  duplicateGroup: number
  operationId: number
}

type RowReader = (route: Route, segments: Segment[]) => Row

/** Returns a function that reads an operation, and adds its terms to `postings`. Pass it the shortest paths first. */
export function createRowReader(catalog: Catalog, postings: PostingsBuilder, readOutline: OutlineReader): RowReader {
  const getSegmentIds = memoize(({ names, placeholders }: Segment) => ({
    names: postings.getIds(names.flat()),
    placeholders: placeholders.flatMap((name) => postings.getTextIds(name)),
  }))
  const tagNotes = new Map(catalog.info.tags.map(({ name, description = '' }) => [name, description]))
  const addSchemaTerms = createSchemaIndexer(catalog, postings)

  function addProse({ summary, description, tags }: Operation): void {
    for (const tag of tags) {
      postings.add(postings.getTextIds(tag), FIELD.tag)
      postings.add(postings.getTextIds(tagNotes.get(tag) ?? '', MAX_TAG_NOTE_LENGTH), FIELD.notes)
    }
    for (const text of [summary, description]) if (text) postings.add(postings.getTextIds(text), FIELD.description)
  }

  return (route, segments) => {
    const operation = catalog.operation(route.index)
    const outline = readOutline(operation, segments)
    const { action, traits, resource, resourceStart } = outline
    const resourceEnd = resourceStart + resource.length
    const duplicateGroup = hashText(`${action} ${resource} ${traits & TRAIT.auxiliary}`)
    const path = postings.getIds(outline.path)
    const title = postings.getIds(outline.title)
    postings.add(path, FIELD.path)
    postings.add(path.slice(resourceStart, resourceEnd), FIELD.resource)
    postings.add(title, FIELD.title)
    postings.add(postings.getIds(outline.verbs), FIELD.verb)
    for (const segment of segments) {
      const { names, placeholders } = getSegmentIds(segment)
      postings.add(names, FIELD.path)
      postings.add(placeholders, FIELD.placeholder)
    }
    if (!(traits & TRAIT.auxiliary)) {
      postings.add(postings.getIds(outline.operationId), FIELD.operationId)
      addProse(operation)
      addSchemaTerms(operation)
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
      duplicateGroup,
      operationId: hashName(operation.operationId ?? ''),
    }
  }
}
