import { fullDetail, jsonTokens } from './answer.ts'
import { summarize } from './signature/prose.ts'
import { printNamedType } from './signature/signature.ts'
import type { Access, DescribedApi, SearchAnswer } from './types.ts'

interface NamedType {
  api: DescribedApi
  name: string
}

/** Finds the types named `query`, which may be written as in a signature: `…Order`, `Order[]`, `shop.Order`. */
export function findTypes(apis: DescribedApi[], query: string, access: Access): NamedType[] {
  const [, owner, name] = /^(?:…|\.{3})?(?:([\w$]+)\.)?([\p{L}_$][\p{L}\p{N}_$]*)(?:\[\])*$/u.exec(query) ?? []
  if (!name) return []
  return apis
    .filter((api) => (!owner || api.name === owner) && api.catalog.schema(name))
    .filter((api) => api.catalog.routes.some((route) => access(api.name, route) !== 'deny'))
    .map((api) => ({ api, name }))
}

/** Answers with the type's hit and its definition, within `tokens`. */
export function buildTypeAnswer({ api, name }: NamedType, tokens: number): SearchAnswer {
  const description = summarize(api.catalog.schema(name)?.description, 300)
  const hits = [{ api: api.name, type: name, ...(description && { description }) }]
  for (let room = tokens - jsonTokens(hits) - 20; room > 20; room *= 0.8) {
    const answer = { hits, types: { [name]: printNamedType(api, name, fullDetail(room)) } }
    if (jsonTokens(answer) <= tokens) return answer
  }
  return { hits, types: { [name]: '…' } }
}
