import { createHash } from 'node:crypto'
import { unescape as percentDecode } from 'node:querystring'
import type { Catalog, Operation, Schema } from '../../catalog/model.ts'
import { KeyholeError } from '../../common/errors.ts'
import { FileHandle } from '../../common/file-handle.ts'
import { nearest } from '../../common/nearest.ts'
import { clip, isRecord } from '../../common/values.ts'
import { listRulePaths } from '../../config/kinds.ts'
import { formatNames, invalid, suggestName } from '../arguments/errors.ts'
import { toReadable } from '../arguments/files.ts'
import { writeJson } from '../arguments/json.ts'
import { refuseLostDigits } from '../arguments/lost-digits.ts'
import { requireFields } from '../arguments/missing-fields.ts'
import { flattenSchemas } from '../arguments/shapes.ts'
import type { Call, PreparedRequest } from '../types.ts'
import { RESOURCE_PATHS } from './catalog.ts'
import type { Tool } from './tools.ts'

export type McpAction =
  | { kind: 'tool'; tool: Tool; json: string }
  | { kind: 'list'; method: string; key: string }
  | { kind: 'read'; uri: string }

export interface McpRequest extends PreparedRequest {
  action: McpAction
  /** A doubt about the arguments, for the answer's hint. */
  warning?: string
}

export interface Preparer {
  name: string
  catalog: Catalog
  isDenied(method: string, segments: readonly string[]): boolean
}

const RESOURCE_LISTS: Record<string, McpAction> = {
  [RESOURCE_PATHS.list]: { kind: 'list', method: 'resources/list', key: 'resources' },
  [RESOURCE_PATHS.templates]: { kind: 'list', method: 'resources/templates/list', key: 'resourceTemplates' },
}

const IF_SCHEMA_IS_WRONG = "If the tool's schema is wrong, pass { validate: false } after the arguments."

/** Unpaired surrogates are replaced, since they cannot be encoded. */
const encodeSegment = (text: string): string => encodeURIComponent(Buffer.from(text).toString())

export const getArgumentsSchema = ({ body }: Operation): Schema => body?.content[0]?.schema ?? {}

function findTool({ name: api, catalog, isDenied }: Preparer, path: string): Operation {
  const tools = catalog.routes.filter(({ method }) => method === 'CALL')
  // Agents sometimes pass the whole op in place of the name.
  const bare = path.replace(/^\/(CALL )?\//, '/')
  const route = tools.find((tool) => tool.path === path) ?? tools.find((tool) => tool.path === bare)
  if (route) return catalog.operation(route.index)
  const isOffered = (path: string): boolean =>
    !listRulePaths('mcp', 'CALL', path).some((segments) => isDenied('CALL', segments))
  const names = tools.filter(({ path }) => isOffered(path)).map(({ path }) => path.slice(1))
  const near = nearest(bare.slice(1), names)
  const advice = names.length > 0 ? `Its tools are ${formatNames(names)}.` : 'It has no tools.'
  throw new KeyholeError(
    'unknown_operation',
    `The MCP server ${api} has no tool "${clip(bare.slice(1), 100)}".`,
    near ? `Did you mean ${api}.call(${JSON.stringify(near)}, args)?` : advice,
  )
}

function refuseFileHandles(value: unknown): void {
  if (value instanceof FileHandle) {
    throw invalid(
      'A tool cannot take a file from files.open.',
      'Pass await files.text(name), or files.read(name) for base64.',
    )
  }
  if (Array.isArray(value) || isRecord(value)) Object.values(value).forEach(refuseFileHandles)
}

/** Many servers drop an argument that they do not know, and answer as if no such filter had been given. */
function checkArgumentNames(
  catalog: Catalog,
  op: string,
  args: Record<string, unknown>,
  schema: Schema,
): string | undefined {
  const shapes = flattenSchemas(catalog, [schema])
  const declared = shapes.flatMap(({ properties = {} }) => Object.keys(properties))
  const unknown = Object.keys(args).find((key) => args[key] !== undefined && !declared.includes(key))
  if (unknown === undefined || shapes.some(({ additionalProperties }) => additionalProperties)) return undefined
  const problem = `${op} has no argument "${clip(unknown, 60)}"`
  if (shapes[0]?.additionalProperties === false) throw invalid(`${problem}.`, suggestName(unknown, declared))
  return `${problem} in its schema, so the server may have ignored it. ${suggestName(unknown, declared)}`
}

function prepareTool(preparer: Preparer, { path, options }: Call): McpRequest {
  const { name: api, catalog } = preparer
  const operation = findTool(preparer, path)
  const { summary, write, definition = '' } = operation
  const tool: Tool = JSON.parse(definition)
  const op = `CALL ${operation.path}`
  const args = isRecord(options.args) ? options.args : {}
  const schema = getArgumentsSchema(operation)
  refuseFileHandles(args)
  let warning: string | undefined
  if (options.validate !== false) {
    requireFields(catalog, args, schema, { op, label: 'args', isDeep: true, hint: IF_SCHEMA_IS_WRONG })
    warning = checkArgumentNames(catalog, op, args, schema)
    refuseLostDigits(catalog, { label: 'args', name: '', value: args, schema })
  }
  const json = writeJson(args, flattenSchemas(catalog, [schema]), catalog)
  const [segments = [], otherSegments] = listRulePaths('mcp', 'CALL', operation.path)
  const url = `mcp://${api}/${encodeSegment(tool.name)}`
  return {
    api,
    method: 'CALL',
    url,
    op,
    summary,
    write,
    warning,
    otherSegments,
    path: `/${segments.join('/')}`,
    shownBody: toReadable(args),
    action: { kind: 'tool', tool, json },
    contentToApprove: () => [JSON.stringify([url]), json],
    revision: createHash('sha256').update(definition).digest('base64url'),
  }
}

/** Returns the URI as rules see it. Servers differ in how they resolve `..`, so that could get around a rule. */
function normalizeUri(uri: string): string {
  const decoded = percentDecode(uri).replace(/[\t\r\n]/g, '')
  if (/(^|[/\\:])\.\.?([/\\?#]|$)/.test(decoded.trim()))
    throw invalid('A URI may not have . or .. as a segment.', 'Write it in full.')
  return percentDecode(URL.canParse(uri) ? new URL(uri).href : uri)
}

function prepareResource({ name: api, catalog }: Preparer, { path, options: { uri } }: Call): McpRequest {
  const route = catalog.routes.find((route) => route.method === 'GET' && route.path === path)
  if (!route)
    throw new KeyholeError('unknown_operation', `The MCP server ${api} has no resources.`, 'Search for its tools.')
  const common = {
    api,
    method: 'GET',
    op: `GET ${path}`,
    summary: catalog.operation(route.index).summary,
    write: false,
  }
  const list = RESOURCE_LISTS[path]
  if (list) return { ...common, path, url: `mcp://${api}${path}`, action: list, contentToApprove: () => [api, path] }
  if (typeof uri !== 'string' || !uri) {
    throw invalid(
      "A resource's URI must be a string.",
      `Call ${api}.resources.read(uri), with a uri from ${api}.resources.list().`,
    )
  }
  const normalized = normalizeUri(uri)
  const url = `mcp://${api}/resources/${encodeSegment(uri)}`
  return {
    ...common,
    url,
    path: `/resources/${normalized.replaceAll('/', '%2F')}`,
    otherSegments: ['resources', ...normalized.split('/').filter(Boolean)],
    action: { kind: 'read', uri },
    contentToApprove: () => [url],
  }
}

export const prepareRequest = (preparer: Preparer, call: Call): McpRequest =>
  call.method === 'CALL' ? prepareTool(preparer, call) : prepareResource(preparer, call)
