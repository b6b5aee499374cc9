import type { GraphQLSchema } from 'graphql'
import type { Catalog, Route } from '../../catalog/model.ts'
import type { DocumentCache } from './request/document.ts'

/** What preparing a call needs to know of one GraphQL API. */
export interface Api {
  name: string
  /** As it is configured. Its query may hold a secret. */
  endpoint: URL
  catalog: Catalog
  schema: GraphQLSchema
  /** By their `op`. */
  routes: ReadonlyMap<string, Route>
  /** The paths of the mutation fields that only group other mutations. */
  namespaces: ReadonlySet<string>
  documents: DocumentCache
  isDenied(method: string, segments: readonly string[]): boolean
}
