import { asList, asText, type Node } from '../../../catalog/coerce.ts'
import { listPlaceholders } from '../../../catalog/placeholders.ts'
import { readLocation } from './parameters.ts'
import type { References } from './references.ts'

/** A colon that starts a segment or follows a separator. Braces, the query and the fragment match so as to be skipped. */
const COLON_NAME = /\{[^{}]*\}|[?#].*|(?<=[/.,-]):([A-Za-z_][\w-]*)/gs
/** An undeclared `/:search` may be a literal, but names like these stand for a value. */
const NAMES_A_VALUE =
  /(?:^|_)(?:id|uuid|key|token|slug|name|username)(?:$|_|[A-Z])|[a-z](?:I[dD]|Uuid|Key|Token|Slug|Name)(?![a-z])/

/** Rewrites a path key such as `/users/:id` as `/users/{id}`. Returns undefined if it has no such placeholder. */
export function toTemplate(path: string, item: Node, references: References): string | undefined {
  if (!path.includes(':')) return undefined
  const parameters: Node[] = [item, ...Object.values(item)]
    .flatMap((holder) => asList(references.follow(holder)?.parameters))
    .map((parameter) => references.follow(parameter) ?? {})
  const findDeclared = (name: string): Node[] => parameters.filter((source) => asText(source.name) === name)
  const isDeclared = (name: string): boolean =>
    findDeclared(name).some((source) => readLocation(source) === 'path') && !listPlaceholders(path).includes(name)

  const template = path.replace(COLON_NAME, (text, written: string | undefined, at: number) => {
    if (written === undefined) return text
    // The hyphen is part of the name in `:user-id`, but not in `:from-:to`.
    const [word = ''] = written.split('-')
    const isLikely = path[at - 1] === '/' && word === written && NAMES_A_VALUE.test(word) && !findDeclared(word).length
    const name = [written, word].find(isDeclared) ?? (isLikely ? word : undefined)
    return name ? `{${name}}${written.slice(name.length)}` : text
  })
  return template === path ? undefined : template
}
