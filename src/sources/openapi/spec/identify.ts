import { asNode, asText, type Node } from '../../../catalog/coerce.ts'
import { ConfigError } from '../../../common/errors.ts'
import { clip, isRecord } from '../../../common/values.ts'

const CONVERT = 'Convert it to OpenAPI first.'

function describeOtherDocument(document: Node): string | undefined {
  const { info, collection, item, data, log, swaggerVersion } = document
  if (asNode(info)._postman_id || Array.isArray(item) || Array.isArray(asNode(collection).item)) {
    return `a Postman collection. ${CONVERT}`
  }
  if (document._postman_variable_scope) return 'a Postman environment.'
  if (document.__export_format) return `an Insomnia export. ${CONVERT}`
  if (document.asyncapi) return 'an AsyncAPI document, which describes messages rather than HTTP requests.'
  if (document.openrpc) return 'an OpenRPC document.'
  if (swaggerVersion) return `Swagger ${clip(String(asText(swaggerVersion)), 10)}. ${CONVERT}`
  if (document.discoveryVersion) return `a Google Discovery document. ${CONVERT}`
  if (document.__schema || asNode(data).__schema) return 'a GraphQL schema.'
  if (asNode(log).entries) return `a HAR recording. ${CONVERT}`
  if (document.baseUri) return `RAML. ${CONVERT}`
  if (document.overlay && document.actions)
    return 'an overlay. Name it under "overlay", beside the spec that it changes.'
  if (document.arazzo) return 'an Arazzo workflow. Use the spec that its sourceDescriptions name.'
  if (document.apis) return "Keyhole's configuration, by the look of it. Pass it with --config."
  if (document.$schema || document.properties) return 'a JSON Schema, which has no operations.'
  return undefined
}

/** Returns the document if it is an OpenAPI or Swagger spec. Otherwise throws, saying what it is instead. */
export function asSpec(document: unknown, name: string): Node {
  const refusal = (reason: string): ConfigError => new ConfigError(`${name} is not an OpenAPI spec: ${reason}`)
  if (!isRecord(document)) throw refusal(`it is ${Array.isArray(document) ? 'a list' : 'plain text'}, not an object.`)
  if (isRecord(document.paths) || asText(document.openapi ?? document.swagger)) return document
  const kind = describeOtherDocument(document)
  if (kind) throw refusal(`it is ${kind}`)
  const keys = JSON.stringify(Object.keys(document).slice(0, 8))
  throw refusal(`it has no "openapi", "swagger" or "paths". Its keys are ${clip(keys, 200)}.`)
}
