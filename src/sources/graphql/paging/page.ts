/** Takes one page's items out of a response. */
import { isRecord } from '../../../common/values.ts'
import { parseJson } from '../../../net/auth/json.ts'
import type { SourceResponse } from '../../types.ts'
import { findJson } from '../response.ts'

/** Where a page's items are, by the keys of the response. */
export interface ItemsLocation {
  /** From `data` to the connection. */
  keys: string[]
  /** The connection's `nodes` or `edges`. */
  list: string
  /** Each edge's `node`, if the script is given only that. */
  node?: string
}

export interface PageState {
  /** The path of the value that should have led to the items, and is null or absent. */
  missing?: string
  hasNextPage?: unknown
  endCursor?: unknown
  /** The names of the connections inside the items that have more than they gave. */
  cutOff: string[]
}

/** The alias under which a nested connection's `pageInfo` is selected. The script never sees it. */
export const CUT_OFF_KEY = 'keyholePageInfo'

function takeCutOffFlags(value: unknown, key: string, cutOff: Set<string>): void {
  if (Array.isArray(value)) for (const item of value) takeCutOffFlags(item, key, cutOff)
  if (!isRecord(value)) return
  const flags = value[CUT_OFF_KEY]
  if (isRecord(flags)) {
    if (Object.values(flags).includes(true)) cutOff.add(key)
    delete value[CUT_OFF_KEY]
  }
  for (const [name, field] of Object.entries(value)) takeCutOffFlags(field, name, cutOff)
}

function readItems({ keys, list, node }: ItemsLocation, data: unknown): { state: PageState; items: unknown[] } {
  const lack = (path: string[]) => ({ state: { missing: path.join('.'), cutOff: [] }, items: [] })
  let connection = isRecord(data) ? data : {}
  for (const [at, key] of keys.entries()) {
    const value = connection[key]
    if (!isRecord(value)) return lack(keys.slice(0, at + 1))
    connection = value
  }
  const entries = connection[list]
  if (!Array.isArray(entries)) return lack([...keys, list])
  const items = node === undefined ? entries : entries.map((edge) => (isRecord(edge) ? edge[node] : null))
  const cutOff = new Set<string>()
  takeCutOffFlags(items, list, cutOff)
  const { hasNextPage, endCursor } = isRecord(connection.pageInfo) ? connection.pageInfo : ({} as PageState)
  return { state: { hasNextPage, endCursor, cutOff: [...cutOff] }, items }
}

/** Replaces the body with `{ state, items }`, where the items are as the script gets them. */
export function extractPage(location: ItemsLocation, response: SourceResponse): SourceResponse {
  const page = readItems(location, parseJson(String(findJson(response, 'data'))))
  return { ...response, body: Buffer.from(JSON.stringify(page)) }
}

export const readPageState = (response: SourceResponse): PageState => JSON.parse(String(findJson(response, 'state')))
