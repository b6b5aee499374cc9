import {
  buildASTSchema,
  type DefinitionNode,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  type NamedTypeNode,
  parse,
  print,
  specifiedScalarTypes,
  stripIgnoredCharacters,
  type TypeDefinitionNode,
  visit,
} from 'graphql'
import { decodeText } from '../../../common/decode.ts'
import { ConfigError, errorMessage } from '../../../common/errors.ts'
import { clip } from '../../../common/values.ts'
import { formatNames } from '../../arguments/errors.ts'
import { convertIntrospection } from './introspection.ts'

export interface ReadSchema {
  schema: GraphQLSchema
  /** The schema without its descriptions, for `openSchema`. */
  sdl: string
  warnings: string[]
}

/** Published schemas often break a rule that does not matter to a client, so no schema is checked. */
const build = (document: DocumentNode): GraphQLSchema => buildASTSchema(document, { assumeValid: true })

export const openSchema = (sdl: string): GraphQLSchema => build(parse(sdl, { noLocation: true }))

/** Turns the first extension of an undefined type into its definition, and later definitions into extensions. */
function mergeDefinitions(definitions: readonly DefinitionNode[]): DefinitionNode[] {
  const types = definitions.filter(isTypeDefinitionNode)
  const first = new Map<string, DefinitionNode>(types.toReversed().map((node) => [node.name.value, node]))
  return definitions.map((node) => {
    if (!isTypeDefinitionNode(node) && !isTypeExtensionNode(node)) return node
    if (!first.has(node.name.value)) first.set(node.name.value, node)
    const ending = first.get(node.name.value) === node ? 'Definition' : 'Extension'
    return { ...node, kind: node.kind.replace(/Definition|Extension/, ending) } as DefinitionNode
  })
}

/** Some servers supply scalars that their SDL never declares, so an undefined type is taken for one. */
function declareMissingTypes(definitions: DefinitionNode[]): { document: DocumentNode; missing: string[] } {
  const defined = definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value)
  const known = new Set([...defined, ...specifiedScalarTypes.map(({ name }) => name)])
  const missing = new Set<string>()
  const document: DocumentNode = visit(
    { kind: Kind.DOCUMENT, definitions },
    {
      NamedType({ name }: NamedTypeNode, key) {
        if (known.has(name.value)) return undefined
        // In a list, it is an interface or a member of a union, which no scalar can be.
        if (typeof key === 'number') return null
        missing.add(name.value)
        return undefined
      },
    },
  )
  const scalars = [...missing].map(
    (value): TypeDefinitionNode => ({ kind: Kind.SCALAR_TYPE_DEFINITION, name: { kind: Kind.NAME, value } }),
  )
  return { document: { ...document, definitions: [...document.definitions, ...scalars] }, missing: [...missing] }
}

function parseSchema(text: string, location: string): DocumentNode {
  if (/^\s*</.test(text)) throw new ConfigError(`${location} is a web page, not a GraphQL schema.`)
  const sdl = /^\s*\{/.test(text) ? convertIntrospection(JSON.parse(text), location) : text
  return parse(sdl, { noLocation: true })
}

/** Reads SDL or an introspection result. Throws `ConfigError`. */
export function readSchema(bytes: Uint8Array, location: string): ReadSchema {
  try {
    const { definitions } = parseSchema(decodeText(bytes), location)
    const { document, missing } = declareMissingTypes(mergeDefinitions(definitions))
    const bare = visit(document, {
      enter: (node) => ('description' in node && node.description ? { ...node, description: undefined } : undefined),
    })
    const warning = `The schema uses types that it does not define, which are taken for scalars: ${formatNames(missing)}.`
    const warnings = missing.length > 0 ? [warning] : []
    return { schema: build(document), sdl: stripIgnoredCharacters(print(bare)), warnings }
  } catch (error) {
    if (error instanceof ConfigError) throw error
    const line = error instanceof GraphQLError && error.locations ? ` (line ${error.locations[0]?.line})` : ''
    const reason = clip(errorMessage(error), 300).replace(/\.$/, '')
    throw new ConfigError(`${location} cannot be read as GraphQL SDL or an introspection result: ${reason}${line}.`)
  }
}
