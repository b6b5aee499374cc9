import type { Tool } from '@modelcontextprotocol/server'
import type { Config } from '../../config/schema.ts'
import { DECISIONS, type ExecuteInput } from '../../runs/types.ts'
import { RUN_VIEW_TOOL_META } from '../app.ts'
import { apiNames } from './api-names.ts'
import { inputSchemaOf, type Signature } from './arguments.ts'

const LONGEST_EXAMPLE_NAME = 16
const USE_CODE = 'Put the script in "code".'
const USE_RESUME = 'Put the run in "resume".'
const WRITE_A_SCRIPT =
  'Send a script in "code" that makes the call, like: return await API.get(path, { params, query })'

export const EXECUTE: Signature<ExecuteInput> = {
  tool: 'execute',
  fields: {
    code: { type: 'string', description: 'The script' },
    dryRun: { type: 'boolean', description: 'Send reads, only list writes' },
    resume: { type: 'string', description: "An earlier answer's run, in place of code" },
    decision: { type: 'string', enum: [...DECISIONS], description: 'With resume. Only as the user told you' },
  },
  habits: {
    script: USE_CODE,
    source: USE_CODE,
    run: USE_RESUME,
    runId: USE_RESUME,
    query: 'To find operations, call search with "query". execute takes a script in "code".',
    api: WRITE_A_SCRIPT,
    op: WRITE_A_SCRIPT,
    method: WRITE_A_SCRIPT,
    path: WRITE_A_SCRIPT,
  },
}

/** For `execute` and for recipes, which answer alike. */
export function runOutput({ structuredOutput }: Config): Pick<Tool, 'outputSchema' | '_meta'> {
  const outputSchema = { type: 'object', properties: { status: { type: 'string' } } } as const
  return { ...(structuredOutput && { outputSchema }), _meta: RUN_VIEW_TOOL_META }
}

function describe(config: Config): string {
  const { calls, runSeconds, resultTokens } = config.limits
  const api = Object.keys(config.apis).find((name) => Buffer.byteLength(name) <= LONGEST_EXAMPLE_NAME) ?? 'API'
  return `Run JavaScript or TypeScript that calls the operations search found. Do the whole task in one script: fetch, join and aggregate there, and return only the answer.
Each API is a global (${apiNames(config)}), with credentials built in:
- await ${api}.get(path, { params, query, headers, body }) gives the parsed body itself; likewise post, put, patch, delete. path is the op's; params fills its {placeholders}. A failure throws, with status and body.
- await ${api}.paginate(path, { params, query, max }) gives the items of all pages as one array.
- await ${api}.request({ method, path, … }) gives { status, headers, body }.
Run independent calls with Promise.all. A write that needs the user's approval pauses the script by itself.
Also: console.log, await recipes.NAME(input) for a recipe hit, and display.table(rows) or display.chart(rows, { type, x, y }) to show the user data you need not read. No fetch or import. Limits: ${calls} calls, ${runSeconds} s, a ${resultTokens}-token answer.
Example, with made-up paths:
const user = await ${api}.get('/users/{id}', { params: { id: 7 } })
const orders = await ${api}.paginate('/orders', { query: { email: user.email } })
return { count: orders.length, total: orders.reduce((n, o) => n + o.total, 0) }
On status running, or needs_approval (show the user its url), call again with { resume: run }; do not resend the code.`
}

export function executeTool(config: Config): Tool {
  return {
    name: EXECUTE.tool,
    description: describe(config),
    inputSchema: inputSchemaOf(EXECUTE),
    ...runOutput(config),
  }
}
