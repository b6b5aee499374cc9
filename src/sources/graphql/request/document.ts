/** Parses a script's document, and picks the operation to send. None of this can be skipped, because rules depend on it. */
import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  Lexer,
  type OperationDefinitionNode,
  parse,
  print,
  type SelectionSetNode,
  Source,
  separateOperations,
  TokenKind,
} from 'graphql'
import { KeyholeError } from '../../../common/errors.ts'
import { clip } from '../../../common/values.ts'
import { formatNames, invalid } from '../../arguments/errors.ts'

/** One operation with its fragments. */
export interface ParsedDocument {
  /** What is sent. */
  text: string
  ast: DocumentNode
  operation: OperationDefinitionNode
  fragments: ReadonlyMap<string, FragmentDefinitionNode>
  tokens: number
}

/** Documents are checked on the gateway's thread, and these limits keep that short. */
const MAX_CHARACTERS = 1_000_000
const MAX_TOKENS = 30_000
const MAX_DEPTH = 64
const MAX_DEFINITIONS = 300
const MAX_CACHED = { documents: 200, characters: 300_000 }

const OPENING: string[] = [TokenKind.BRACE_L, TokenKind.BRACKET_L]
const CLOSING: string[] = [TokenKind.BRACE_R, TokenKind.BRACKET_R]

export const tooLargeError = (limit: string): KeyholeError =>
  new KeyholeError(
    'limit_exceeded',
    `A GraphQL document may have at most ${limit}.`,
    'Pass values as variables, or split the document over several calls.',
  )

/** Checks the limits before the parser, which recurses, sees the text. Returns the number of tokens. */
function scan(text: string): number {
  if (text.length > MAX_CHARACTERS) throw tooLargeError(`${MAX_CHARACTERS} characters`)
  const lexer = new Lexer(new Source(text))
  let tokens = 0
  let depth = 0
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    if (++tokens > MAX_TOKENS) throw tooLargeError(`${MAX_TOKENS} tokens`)
    if (OPENING.includes(token.kind) && ++depth > MAX_DEPTH) throw tooLargeError(`${MAX_DEPTH} levels of nesting`)
    if (CLOSING.includes(token.kind)) depth--
    if (lexer.lastToken.kind === TokenKind.AT && (token.value === 'defer' || token.value === 'stream'))
      throw invalid(`@${token.value} is not supported, because a call gives one whole answer.`, 'Leave it out.')
  }
  return tokens
}

function parseText(text: string): { ast: DocumentNode; tokens: number } {
  try {
    const tokens = scan(text)
    return { ast: parse(text, { noLocation: true }), tokens }
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error
    const [position = 0] = error.positions ?? []
    const near = text.slice(Math.max(0, position - 30), position + 30).replace(/\s+/g, ' ')
    throw invalid(
      `The document is not GraphQL. ${clip(error.message, 200)} Line ${error.locations?.[0]?.line}, near: ${near}`,
      'Pass values as variables, and do not write them into the document.',
    )
  }
}

function pickOperation(ast: DocumentNode, operationName: string | undefined): OperationDefinitionNode {
  const operations = ast.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION)
  const [chosen, another] = operations.filter(
    ({ name }) => operationName === undefined || name?.value === operationName,
  )
  if (chosen && !another) return chosen
  if (operations.length === 0) throw invalid('The document has no query or mutation.')
  const names = formatNames(operations.map(({ name }) => name?.value ?? '(no name)'))
  if (operationName === undefined)
    throw invalid(`The document has several operations: ${names}.`, 'Choose one with the option { operationName }.')
  throw invalid(`The document must have one operation named "${clip(operationName, 60)}". It has: ${names}.`)
}

function listFragments({ definitions }: DocumentNode): Map<string, FragmentDefinitionNode> {
  const fragments = new Map<string, FragmentDefinitionNode>()
  for (const node of definitions) {
    if (node.kind === Kind.OPERATION_DEFINITION) continue
    if (node.kind !== Kind.FRAGMENT_DEFINITION) throw invalid('A document may hold only operations and fragments.')
    const name = node.name.value
    if (fragments.has(name)) throw invalid(`The document has two fragments named "${clip(name, 60)}".`)
    fragments.set(name, node)
  }
  return fragments
}

function parseDocument(text: string, operationName: string | undefined): ParsedDocument {
  const { ast: whole, tokens } = parseText(text)
  if (whole.definitions.length > MAX_DEFINITIONS) throw tooLargeError(`${MAX_DEFINITIONS} operations and fragments`)
  const fragments = listFragments(whole)
  const operation = pickOperation(whole, operationName)
  if (operation.operation === 'subscription')
    throw invalid('Subscriptions are not supported.', 'Read the current state with a query, and repeat it if needed.')
  const own: DocumentNode = { kind: Kind.DOCUMENT, definitions: [operation, ...fragments.values()] }
  const [ast = own] = Object.values(separateOperations(own))
  // The server must see only what was judged. It might pick another operation, or end a comment at another character.
  const isPlain = ast.definitions.length === whole.definitions.length && !text.includes('#')
  return { text: isPlain ? text : print(ast), ast, operation, fragments, tokens }
}

/** Keeps the latest documents, because a loop sends the same one again and again. */
export class DocumentCache {
  readonly #documents = new Map<string, ParsedDocument>()
  #characters = 0

  parse(text: string, operationName?: string): ParsedDocument {
    const key = `${JSON.stringify(operationName ?? null)}${text}`
    const known = this.#documents.get(key)
    if (known) return known
    const document = parseDocument(text, operationName)
    if (this.#documents.size >= MAX_CACHED.documents || this.#characters > MAX_CACHED.characters) {
      this.#documents.clear()
      this.#characters = 0
    }
    this.#documents.set(key, document)
    this.#characters += key.length
    return document
  }
}

export const getResponseKey = ({ alias, name }: FieldNode): string => (alias ?? name).value

/** Lists the fields at the top of some selection sets, through all fragments, whatever their conditions and directives. */
export function collectFields(
  { fragments }: Pick<ParsedDocument, 'fragments'>,
  parents: readonly { selectionSet?: SelectionSetNode | undefined }[],
): FieldNode[] {
  const fields: FieldNode[] = []
  const queue = new Set(parents)
  for (const { selectionSet } of queue) {
    for (const node of selectionSet?.selections ?? []) {
      if (node.kind === Kind.FIELD) fields.push(node)
      else queue.add(node.kind === Kind.INLINE_FRAGMENT ? node : (fragments.get(node.name.value) ?? {}))
    }
  }
  return fields
}
