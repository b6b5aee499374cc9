import MiniSearch, { type Options } from 'minisearch'
import type { Catalog } from '../../catalog/model.ts'

export const INDEX_OPTIONS: Options = {
  fields: ['path', 'operationId', 'summary', 'description'],
  idField: 'index',
  tokenize: (text) =>
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
      .split(/[^\p{L}\p{N}]+/u),
  processTerm: (term) => term.toLowerCase().replace(/s$/, ''),
}

export function buildIndex(catalog: Catalog): Uint8Array {
  const index = new MiniSearch(INDEX_OPTIONS)
  for (let i = 0; i < catalog.size; i++) index.add(catalog.operation(i))
  return new TextEncoder().encode(JSON.stringify(index))
}
