import { exec } from 'jsonpath-rfc9535'
import { asBoolean, asNode, asText, type Node, setOwn } from '../../../catalog/coerce.ts'
import { getChild } from '../../../catalog/json-pointer.ts'
import { ConfigError, errorMessage } from '../../../common/errors.ts'
import { clip, isRecord } from '../../../common/values.ts'
import type { Warnings } from './warnings.ts'

/** A matched value and its position. The document's root has no parent. */
interface Match {
  value: unknown
  parent?: unknown
  key: string
}

/** Applies an OpenAPI Overlay (1.0 or 1.1) to `spec` in place, one action after another. */
export function applyOverlay(spec: Node, overlay: unknown, name: string, warnings: Warnings): void {
  const { actions } = asNode(overlay)
  if (!Array.isArray(actions)) throw new ConfigError(`${name} is not an overlay: it has no list of "actions".`)
  for (const [at, written] of actions.entries()) {
    const where = `${name}, action ${at + 1}`
    const action = asNode(written)
    const target = asText(action.target)
    if (!target) throw new ConfigError(`${where} has no "target". Give it a JSONPath, such as $.paths['/pets'].get.`)
    const matches = select(spec, target, where)
    if (matches.length === 0) warnings.add('Overlay targets that match nothing', `${target} (${where})`)
    if (asBoolean(action.remove)) remove(matches, where)
    else if (action.update !== undefined) for (const match of matches) update(match, action.update, where)
    else if (typeof action.copy === 'string') {
      const [source, ...others] = select(spec, action.copy, where)
      if (source && others.length === 0) for (const match of matches) update(match, source.value, where)
      else warnings.add('Overlay copies need exactly one source', `${action.copy} (${where})`)
    } else warnings.add('Overlay actions without "update", "copy" or "remove" do nothing', where)
  }
}

function select(spec: Node, target: string, where: string): Match[] {
  const matches: Match[] = []
  try {
    exec(spec as Parameters<typeof exec>[0], target, (value, path) => {
      const keys = path.map((key) => (typeof key === 'string' ? unescapeKey(key) : String(key)))
      const key = keys.pop()
      matches.push(
        key === undefined ? { value, key: '' } : { value, key, parent: keys.reduce<unknown>(getChild, spec) },
      )
    })
  } catch (error) {
    const hint = "A name with / or - in it goes in brackets and quotes, as in $.paths['/pets']."
    throw new ConfigError(`${where}: ${clip(target, 200)} is not JSONPath (RFC 9535). ${errorMessage(error)} ${hint}`)
  }
  return matches
}

/** The JSONPath library returns keys escaped as if they were in single quotes. */
function unescapeKey(key: string): string {
  return key.replace(/\\(u[\da-f]{4}|.)/gi, (sequence, rest) => (rest === "'" ? rest : JSON.parse(`"${sequence}"`)))
}

function remove(matches: Match[], where: string): void {
  const lists = new Set<unknown[]>()
  for (const { parent, key } of matches) {
    if (typeof parent !== 'object' || parent === null) throw new ConfigError(`${where} would remove the whole spec.`)
    Reflect.deleteProperty(parent, key)
    if (Array.isArray(parent)) lists.add(parent)
  }
  // Arrays are compacted last, so that the indexes of the other matches stay valid until then.
  for (const list of lists) list.splice(0, list.length, ...Object.values(list))
}

function update({ value, parent, key }: Match, change: unknown, where: string): void {
  const copy = structuredClone(change)
  if (Array.isArray(value)) value.push(...(Array.isArray(copy) ? copy : [copy]))
  else if (!isRecord(value)) setOwn(parent as Node, key, copy)
  else if (isRecord(copy)) merge(value, copy)
  else throw new ConfigError(`${where}: the target is an object, so "update" must be one too.`)
}

function merge(target: Node, change: Node): void {
  for (const [key, value] of Object.entries(change)) {
    const present = Object.hasOwn(target, key) ? target[key] : undefined
    if (isRecord(present) && isRecord(value)) merge(present, value)
    else setOwn(target, key, Array.isArray(present) && Array.isArray(value) ? [...present, ...value] : value)
  }
}
