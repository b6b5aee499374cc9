import type { Operation } from '../../catalog/model.ts'
import type { CallSignatures } from '../types.ts'
import type { Example } from './schema/example.ts'

const examples = new WeakMap<Operation, Example>()

export function getExample(operation: Operation): Example {
  const example: Example = examples.get(operation) ?? JSON.parse(operation.definition ?? '')
  examples.set(operation, example)
  return example
}

export function createSignatures(api: string): CallSignatures {
  return {
    parameters: () => [],
    requestBody: () => undefined,
    arguments: (operation) => getExample(operation).variables,
    responseBody: (operation) => ({ schema: getExample(operation).result, remark: 'as far as selected' }),
    usage(operation) {
      const { document, isPaginated } = getExample(operation)
      const paging = ` // One page. For an array of all nodes: await ${api}.paginate(document, { variables: args })`
      return { call: `await ${api}.graphql(document, args)${isPaginated ? paging : ''}`, document }
    },
  }
}
