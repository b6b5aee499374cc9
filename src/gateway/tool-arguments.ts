import { DECISIONS, type ExecuteInput } from '../runs/types.ts'
import type { SearchInput } from '../search/types.ts'
import type { Signature } from './arguments.ts'

const USE_QUERY = 'Put the words in "query".'

export const SEARCH: Signature<SearchInput> = {
  tool: 'search',
  fields: {
    query: { type: 'string', description: 'Plain words, or an op or type name' },
    also: { type: 'array', items: { type: 'string' }, description: 'Up to 4 other wordings' },
    api: { type: 'string', description: 'Only this API' },
    method: { type: 'string', description: 'Only this HTTP method' },
    limit: { type: 'integer', description: 'Default 10, at most 50' },
    detail: { type: 'string', enum: ['auto', 'brief', 'full'], description: 'full adds docs and nested types' },
  },
  commonMistakes: {
    code: 'search runs no code. Say what you need in plain words, like {"query":"list open orders"}, then send the script to execute. A script can list every operation with await catalog.operations().',
    q: USE_QUERY,
    text: USE_QUERY,
    search: USE_QUERY,
    keywords: USE_QUERY,
    op: 'Put the op in "query" to get it in full.',
    path: 'Put the path in "query".',
  },
}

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
  commonMistakes: {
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
