import { encodeCatalog } from '../../catalog/compiled.ts'
import { standaloneSchema } from '../../catalog/json-schema.ts'
import type { Operation, Schema } from '../../catalog/model.ts'
import { clip } from '../../common/values.ts'
import { findReadingTools } from './read-only.ts'
import { isReadOnly, type ServerDescription, type Tool } from './tools.ts'

export const RESOURCE_PATHS = { list: '/resources', templates: '/resources/templates', read: '/resources/{uri}' }

const MAX_SUMMARY_LENGTH = 200
const TEXT: Schema = { type: ['string'] }

const asJson = (schema: Schema): Pick<NonNullable<Operation['body']>, 'content'> => ({
  content: [{ type: 'application/json', schema }],
})

function readSchema(jsonSchema: unknown): Schema {
  try {
    return standaloneSchema(jsonSchema)
  } catch {
    // A schema that is nested too deeply to read is treated as if it allowed anything.
    return {}
  }
}

/** A tool's title is usually its name again, so the description's first sentence says more. It may end with its line. */
function summarize({ title, description = '', annotations }: Tool): string | undefined {
  const [sentence] = description.trim().split(/(?<!\b(?:e\.g|i\.e))\.(?:\s|$)|\n\s*[\nA-Z*#-]/, 1)
  return clip(sentence?.replace(/\s+/g, ' ') || title || annotations?.title || '', MAX_SUMMARY_LENGTH) || undefined
}

function describeTool(tool: Tool, looksReadOnly: boolean): Omit<Operation, 'index'> {
  const { name, description, inputSchema, outputSchema } = tool
  return {
    method: 'CALL',
    path: `/${name}`,
    write: !isReadOnly(tool),
    operationId: name,
    summary: summarize(tool),
    description,
    tags: [],
    parameters: [],
    body: { required: true, ...asJson(readSchema(inputSchema)) },
    response: outputSchema && { headers: [], ...asJson(readSchema(outputSchema)) },
    definition: JSON.stringify(tool),
    ...(looksReadOnly && { looksReadOnly: true }),
  }
}

function describeResources(): Omit<Operation, 'index'>[] {
  const listOf = (address: string): Schema => ({
    type: ['array'],
    items: {
      type: ['object'],
      required: [address, 'name'],
      properties: { [address]: TEXT, name: TEXT, description: TEXT, mimeType: TEXT },
    },
  })
  const describe = (path: string, summary: string, schema: Schema): Omit<Operation, 'index'> => ({
    method: 'GET',
    path,
    summary,
    write: false,
    tags: [],
    parameters: [],
    response: { headers: [], ...asJson(schema) },
  })
  const uri: Schema = { type: ['object'], required: ['uri'], properties: { uri: TEXT } }
  return [
    describe(RESOURCE_PATHS.list, "List the server's resources", listOf('uri')),
    describe(RESOURCE_PATHS.templates, "List the server's resource templates", listOf('uriTemplate')),
    { ...describe(RESOURCE_PATHS.read, 'Read a resource by its URI', {}), body: { required: true, ...asJson(uri) } },
  ]
}

/** Returns the bytes that `openCatalog` reads. */
export function compileDescription(name: string, description: ServerDescription): Uint8Array {
  const { title = name, version, instructions, hasResources, tools, warnings } = description
  const reading = findReadingTools(tools)
  const operations = [
    ...tools.map((tool) => describeTool(tool, reading.has(tool))),
    ...(hasResources ? describeResources() : []),
  ]
  return encodeCatalog(
    operations.map((operation, index) => ({ ...operation, index })),
    [],
    () => ({ title, version, description: instructions, servers: [], securitySchemes: [], tags: [], warnings }),
  )
}
