import { nothingSaid, tokensOf } from './answer.ts'
import { gist } from './signature/prose.ts'
import { printNamedType } from './signature/signature.ts'
import type { Access, DescribedApi, SearchAnswer } from './types.ts'

export interface NamedType {
  api: DescribedApi
  name: string
}

/** The APIs that have a type called `query`, which may be written as signatures show it: `…Order`, `Order[]`, `shop.Order`. */
export function findTypes(apis: DescribedApi[], query: string, access: Access): NamedType[] {
  const [, owner, name] = /^(?:…|\.{3})?(?:([\w$]+)\.)?([\p{L}_$][\p{L}\p{N}_$]*)(?:\[\])*$/u.exec(query) ?? []
  if (!name) return []
  return apis
    .filter((api) => (!owner || api.name === owner) && api.catalog.schema(name))
    .filter((api) => api.catalog.routes.some((route) => access(api.name, route) !== 'deny'))
    .map((api) => ({ api, name }))
}

/** A type's hit, and its definition in `types`, within `tokens`. */
export function typeAnswer({ api, name }: NamedType, tokens: number): SearchAnswer {
  const description = gist(api.catalog.schema(name)?.description, 300)
  const hits = [{ api: api.name, type: name, ...(description && { description }) }]
  for (let room = tokens - tokensOf(hits) - 20; room > 20; room *= 0.8) {
    const text = printNamedType(api, name, { tokens: room, atMost: room, full: true, asked: [], said: nothingSaid() })
    const answer = { hits, types: { [name]: text } }
    if (tokensOf(answer) <= tokens) return answer
  }
  return { hits, types: { [name]: '…' } }
}
