/** Many APIs refuse a mutation in its own result, as `userErrors` or `success: false`, and report no GraphQL error. */
import type { GraphQLNamedType } from 'graphql'
import { isRecord } from '../../common/values.ts'
import { parseJson } from '../../net/auth/json.ts'
import type { SourceResponse } from '../types.ts'
import type { Api } from './api.ts'
import { getResponseKey } from './request/document.ts'
import type { Action, GraphqlRequest } from './request/prepare.ts'
import { findJson } from './response.ts'
import { ERRORS_FIELD, getFieldType, listFields, SUCCESS_FIELD } from './schema/fields.ts'

const isOutcome = (name: string): boolean => ERRORS_FIELD.test(name) || SUCCESS_FIELD.test(name)

function isRefusal(name: string, value: unknown): boolean {
  if (name === '__typename') return /(?:Error|Failure)s?$/.test(String(value))
  if (SUCCESS_FIELD.test(name)) return value === false
  return ERRORS_FIELD.test(name) && (Array.isArray(value) ? value.length > 0 : Boolean(value))
}

function findRefusal(api: Api, action: Action, data: unknown): string | undefined {
  const result = action.keys.reduce((value, key) => (isRecord(value) ? value[key] : undefined), data)
  const op = `MUTATION /${action.names.join('/')}`
  const results = [result].flat().filter(isRecord)
  const selected = action.fields
  const sign = selected.find((node) => results.some((one) => isRefusal(node.name.value, one[getResponseKey(node)])))
  if (sign) return `${op} reported a failure in its result (${sign.name.value}), so it may not have taken effect.`

  if (selected.some(({ name }) => isOutcome(name.value))) return undefined
  if (results.some((one) => Object.values(one).some(isRecord))) return undefined
  const root: GraphQLNamedType | undefined = api.schema.getMutationType() ?? undefined
  const unread = listFields(action.names.reduce(getFieldType, root)).find(({ name }) => isOutcome(name))
  return unread && `${op} reports failures in ${unread.name}, which was not selected, so it may not have taken effect.`
}

export function warnOfRefusals(api: Api, request: GraphqlRequest, response: SourceResponse): SourceResponse {
  const data = parseJson(String(findJson(response, 'data')))
  const texts = new Set(request.actions.flatMap((action) => findRefusal(api, action, data) ?? []))
  return { ...response, warnings: [...texts].map((text) => ({ topic: 'refused mutation', text })) }
}
