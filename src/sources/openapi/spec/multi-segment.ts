import { asBoolean, asText, type Node } from '../../../catalog/coerce.ts'
import type { Parameter } from '../../../catalog/model.ts'
import type { SpecContext } from './context.ts'

const MARK = /^(allowReserved$|x-.*(multi-?segment|skip-?url-?encod|reserved|greedy|catch-?all|wildcard))/i
/** A pattern such as `^projects/[^/]+$`. */
const SEGMENTED_PATTERN = /^\^?[a-z]+\\?\//i

/** Whether the declaration of a path parameter says that its value may hold `/`. */
export function isMarkedMultiSegment(source: Node, { references }: SpecContext): boolean {
  const schema = references.follow(source.schema) ?? source
  if (SEGMENTED_PATTERN.test(asText(schema.pattern) ?? '')) return true
  return [source, schema].some((node) => Object.keys(node).some((key) => MARK.test(key) && asBoolean(node[key])))
}

/** Guesses whether an unmarked parameter may hold `/`, from its position, its description and the operationId. */
export function readsAsMultiSegment({ name, description = '' }: Parameter, path: string, operationId = ''): boolean {
  const at = path.indexOf(`{${name}}`)
  const isFilePath = /^(file[_-]?)?path$/i.test(name) && /^($|[?#])/.test(path.slice(at + name.length + 2))
  // In `/v1/{name}`, no collection precedes the placeholder, so the value must include one, as in `projects/1`.
  const isResourceName = /\/v\d\w*\/$/.test(path.slice(Math.max(0, at - 20), at))
  if ((!isFilePath && !isResourceName) || /encod|escap/i.test(description)) return false
  if (isFilePath) return /\b(file|dir|directory|folder|resource)\b/i.test(description)
  const showsSegments = /(^|[\s`"'])[a-z][A-Za-z]*s\/[{*[<\w-]/.test(description)
  // The id `projects.topics.publish` names collections that its path, `/v1/{topic}:publish`, lacks.
  const isOwnCollection = operationId.includes(`.${name}s.`)
  return showsSegments || isOwnCollection || (description !== '' && /^(name|parent|resource|resourceName)$/.test(name))
}
