import {
  type ASTVisitor,
  FieldsOnCorrectTypeRule,
  type GraphQLCompositeType,
  GraphQLError,
  isAbstractType,
  OverlappingFieldsCanBeMergedRule,
  specifiedRules,
  type ValidationContext,
  validate,
} from 'graphql'
import { KeyholeError } from '../../../common/errors.ts'
import { nearest } from '../../../common/nearest.ts'
import { clip } from '../../../common/values.ts'
import { formatNames } from '../../arguments/errors.ts'
import { NotInCatalogError } from '../../types.ts'
import type { Api } from '../api.ts'
import { getField, getFieldType, listFields } from '../schema/fields.ts'
import type { ParsedDocument } from './document.ts'

export const MAX_PROBLEMS = 4
/** Comparing fields of the same name takes quadratic time, so in a larger document it is left to the server. */
const MAX_TOKENS_TO_COMPARE = 400
/** The messages that say that the schema lacks a name. */
const UNKNOWN_NAME = /has no field|^Unknown (?:type|argument|directive)|is not defined by type|does not exist in/

const RULES = specifiedRules.filter(
  (rule) =>
    rule !== FieldsOnCorrectTypeRule &&
    rule !== OverlappingFieldsCanBeMergedRule &&
    // This one is a server's own choice, and not part of the specification.
    rule.name !== 'MaxIntrospectionDepthRule',
)

const validated = new WeakSet<ParsedDocument>()

function suggestField({ schema, isDenied }: Api, type: GraphQLCompositeType, name: string): string {
  const subtypes = isAbstractType(type) ? schema.getPossibleTypes(type).filter((one) => getField(one, name)) : []
  if (subtypes.length > 0) return `Select it inside "... on Type { }", for: ${formatNames(subtypes.map(String))}.`
  if (getField(getFieldType(type, 'nodes'), name)) return `Select it inside "nodes { }".`
  if (getField(getFieldType(getFieldType(type, 'edges'), 'node'), name)) return `Select it inside "edges { node { } }".`
  const method = type === schema.getQueryType() ? 'QUERY' : type === schema.getMutationType() ? 'MUTATION' : undefined
  if (method === 'QUERY' && getField(schema.getMutationType(), name) && !isDenied('MUTATION', [name]))
    return 'It is a mutation, so start the document with "mutation".'
  const names = listFields(type).flatMap((field) => (method && isDenied(method, [field.name]) ? [] : field.name))
  const near = nearest(name, names)
  return near ? `Did you mean "${near}"?` : names.length > 0 ? `It has: ${formatNames(names)}.` : ''
}

/** Replaces the standard rule, which would suggest fields that rules deny, and knows nothing of connections. */
const createFieldRule =
  (api: Api) =>
  (context: ValidationContext): ASTVisitor => ({
    Field({ name: { value } }) {
      const type = context.getParentType()
      if (!type || context.getFieldDef()) return
      const message = `${type} has no field "${clip(value, 60)}". ${suggestField(api, type, value)}`
      context.reportError(new GraphQLError(message.trimEnd()))
    },
  })

/** Throws if there are any problems. A name that the schema lacks makes the gateway look for a newer schema. */
export function reportProblems(problems: string[], hint: string): void {
  if (problems.length === 0) return
  const shown = [...new Set(problems.slice(0, MAX_PROBLEMS))].map((problem) => clip(problem, 500))
  const Failure = problems.some((problem) => UNKNOWN_NAME.test(problem)) ? NotInCatalogError : KeyholeError
  throw new Failure('invalid_request', shown.join(' '), hint)
}

export function validateDocument(api: Api, document: ParsedDocument): void {
  if (validated.has(document)) return
  if (!api.schema.getRootType(document.operation.operation))
    throw new NotInCatalogError(
      'invalid_request',
      `The schema of ${api.name} has no ${document.operation.operation} type.`,
    )
  const slow = document.tokens <= MAX_TOKENS_TO_COMPARE ? [OverlappingFieldsCanBeMergedRule] : []
  const errors = validate(api.schema, document.ast, [createFieldRule(api), ...RULES, ...slow], {
    maxErrors: MAX_PROBLEMS,
  })
  reportProblems(
    errors.map(({ message }) => message),
    'Nothing was sent. Search for a type by its name to see its fields. If the schema is wrong, pass the option { validate: false }.',
  )
  validated.add(document)
}
