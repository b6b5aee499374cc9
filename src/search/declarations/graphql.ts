import type { DescribedApi } from '../types.ts'
import { docComment, printType, type TypeScope } from './type-text.ts'

/** GraphQL allows these as the names of types, and TypeScript does not. */
const RESERVED = new Set(
  `any as asserts await bigint boolean break case catch class const continue debugger default delete do else enum export
   extends false finally for function if implements import in infer instanceof interface intrinsic keyof let never new
   null number object package private protected public readonly return static string super switch symbol this throw true
   try typeof undefined unique unknown var void while with yield`.split(/\s+/),
)

/** Declares a GraphQL API's global and its types. A result depends on its document, so the script names its type. */
export function* declareGraphqlApi({ name, catalog }: DescribedApi): Iterable<string> {
  const options = 'operationName?: string; validate?: boolean'
  yield `
declare const ${name}: {
  /** Runs a query or a mutation, and gives its \`data\`. */
  graphql<Data = any>(document: string, variables?: Keyhole.Json, options?: { ${options} }): Promise<Data>;
  /** Gives the nodes of the one connection that the query selects. */
  paginate<Item = any>(document: string, options?: { variables?: Keyhole.Json; max?: number; ${options} }): Keyhole.Pages<Item>;
};

declare namespace ${name} {
`
  const scope: TypeScope = { direction: 'response', catalog, refer: (type) => (RESERVED.has(type) ? 'unknown' : type) }
  for (const type of catalog.schemaNames) {
    const schema = catalog.schema(type)
    if (!schema || RESERVED.has(type)) continue
    yield `${docComment(schema.description, '  ')}  type ${type} = ${printType(schema, scope, '  ')};\n`
  }
  yield '}\n'
}
