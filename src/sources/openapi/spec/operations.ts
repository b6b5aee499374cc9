import type { OpenAPIV3 } from 'openapi-types'
import { asBoolean, asNode, asText, asTexts, type Loose, type Node } from '../../../catalog/coerce.ts'
import type { Operation } from '../../../catalog/model.ts'
import { HTTP_METHODS } from '../../../common/methods.ts'
import { isRecord } from '../../../common/values.ts'
import {
  findSuccessResponse,
  readBodyParameters,
  readRequestBody,
  readResponse,
  readSwaggerResponse,
} from './bodies.ts'
import { toTemplate } from './colon-paths.ts'
import type { SpecContext } from './context.ts'
import { declaredParameters, fitToPath, readParameter } from './parameters.ts'
import { looksReadOnly } from './read-only-posts.ts'
import { isSecured } from './security.ts'
import { readServers } from './servers.ts'
import { isWrite } from './state-change.ts'

/** An operation as the spec has it. */
interface Declared {
  method: string
  path: string
  template: string | undefined
  item: Loose<OpenAPIV3.PathItemObject>
  source: Node & Loose<OpenAPIV3.OperationObject>
}

export function* declaredOperations({ root, references, warnings }: SpecContext): Iterable<Declared> {
  // `x-ms-paths` holds the paths that differ only in their query, which Swagger 2 forbids.
  const paths = { ...references.follow(root['x-ms-paths']), ...references.follow(root.paths) }
  for (const path in paths) {
    if (path.startsWith('x-')) continue
    const item = references.follow(paths[path])
    if (!item) {
      warnings.add('Paths that cannot be read are left out', path)
      continue
    }
    const usual = Object.entries(item).filter(([key]) => HTTP_METHODS.includes(key.toUpperCase()))
    const template = toTemplate(path, item, references)
    const seen = new Set<string>()
    for (const [key, value] of usual.concat(Object.entries(asNode(item.additionalOperations)))) {
      const method = key.toUpperCase()
      const isUsable = (isRecord(value) || value === null) && /^[A-Z][A-Z\d_-]*$/.test(method) && !seen.has(method)
      seen.add(method)
      if (isUsable) yield { method, path, template, item, source: references.follow(value) ?? {} }
      else warnings.add('Operations that cannot be read are left out', `${method} ${path}`)
    }
  }
}

/** Caches by identity, so that operations which share a part of the spec get the same object. */
function once<T>(read: (source: Node) => T): (source: Node) => T {
  const results = new Map<Node, T>()
  return (source) => {
    const known = results.get(source)
    if (known !== undefined) return known
    const result = read(source)
    results.set(source, result)
    return result
  }
}

export function createOperationReader(reading: SpecContext): (declared: Declared, index: number) => Operation {
  const getParameter = once((source) => readParameter(source, reading))
  const getBody = once((source) => readRequestBody(source, reading))
  const getResponse = once((source) => readResponse(source, reading))
  const { references } = reading
  return ({ method, path, template, item, source }, index) => {
    const declared = declaredParameters([item.parameters, source.parameters], `${method} ${path}`, reading)
    const parameters = declared.map(getParameter).filter((parameter) => parameter !== undefined)
    const requestBody = references.follow(source.requestBody) ?? (source.requestBody ? {} : undefined)
    const success = findSuccessResponse(source, reading)
    const operationId = asText(source.operationId)
    const operation: Operation = {
      index,
      method,
      path,
      template,
      write: false,
      operationId,
      summary: asText(source.summary) ?? (source.description ? undefined : asText(item.summary)),
      description: references.text(source.description) ?? (source.summary ? undefined : asText(item.description)),
      tags: asTexts(source.tags),
      deprecated: asBoolean(source.deprecated) || undefined,
      parameters: fitToPath(parameters, { method, path, template, operationId }, reading),
      body: requestBody ? getBody(requestBody) : readBodyParameters(declared, source, reading),
      response: success?.schema ? readSwaggerResponse(success, source, reading) : success && getResponse(success),
      secured: isSecured(source.security ?? reading.root.security),
      server: readServers(source.servers, reading)[0] ?? readServers(item.servers, reading)[0],
    }
    operation.write = isWrite(operation)
    if (looksReadOnly(operation, Object.keys(references.follow(source.responses) ?? {}))) operation.looksReadOnly = true
    return operation
  }
}
