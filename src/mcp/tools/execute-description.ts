import type { SourceKind } from '../../common/source-kinds.ts'
import { getKind } from '../../config/kinds.ts'
import type { Config } from '../../config/schema.ts'
import { apiNames } from './api-names.ts'

/** How to call one kind of API. With several kinds, each gets its `brief` lines, so that the description stays short. */
interface Lesson {
  full(api: string): string
  brief(api: string): string
  example(api: string): string
}

const LESSONS: Record<SourceKind, Lesson> = {
  openapi: {
    full: (
      api,
    ) => `- await ${api}.get(path, { params, query, headers, body }) gives the parsed body itself; likewise post, put, patch, delete. path is the op's; params fills its {placeholders}. A failure throws, with status and body.
- await ${api}.paginate(path, { params, query, max }) gives the items of all pages as one array.
- await ${api}.request({ method, path, … }) gives { status, headers, body }.`,
    brief: (api) =>
      `- REST: await ${api}.get(path, { params, query, headers, body }) gives the parsed body itself; likewise post, put, patch, delete. path is the op's; params fills its {placeholders}. .paginate(path, { params, query, max }) gives all pages' items.`,
    example: (api) => `Example, with made-up paths:
const user = await ${api}.get('/users/{id}', { params: { id: 7 } })
const orders = await ${api}.paginate('/orders', { query: { email: user.email } })
return { count: orders.length, total: orders.reduce((n, o) => n + o.total, 0) }`,
  },
  mcp: {
    full: (
      api,
    ) => `- await ${api}.call(name, args) calls the tool of the op CALL /name, and gives its value itself: structured content, parsed JSON or text. Several blocks give an array. A failure throws.
- await ${api}.resources.list() and .read(uri) give a server's resources.
A hit without returns does not say what the tool gives, so do not assume its fields: check them in the script, and return a sample if they differ.`,
    brief: (api) =>
      `- CALL ops: await ${api}.call(name, args) gives the tool's value: parsed JSON, or text. If a hit has no returns, check the shape before you rely on it.`,
    example: (api) => `Example, with made-up tools:
const tickets = await ${api}.call('list_tickets', { queue: 'sales' })
return tickets.filter((t) => t.open).map((t) => t.id)`,
  },
  graphql: {
    full: (
      api,
    ) => `- await ${api}.graphql(document, variables) gives data itself. Start from a hit's document, and select the fields you need. errors throws, with the response in body.
- await ${api}.paginate(document, { variables, max }) gives the nodes of all pages of one connection, as one array.`,
    brief: (api) =>
      `- QUERY and MUTATION ops: await ${api}.graphql(document, variables) gives data. Adapt a hit's document. .paginate(document, { variables, max }) gives all nodes of a connection.`,
    example: (api) => `Example, with made-up fields:
const tasks = await ${api}.paginate('query($key: String!) { project(key: $key) { tasks { nodes { id hours } } } }', { variables: { key: 'A' } })
return tasks.reduce((n, t) => n + t.hours, 0)`,
  },
}

const FILES =
  ' Files: await files.list(), .text(name), .write(name, data); await files.open(name) is a body to upload; option saveAs: name downloads.'
const MAX_EXAMPLE_NAME_BYTES = 16

/** Returns the name that the examples of each configured kind use. */
function pickExampleNames({ apis }: Config): Map<SourceKind, string> {
  const names = new Map<SourceKind, string>()
  for (const [name, api] of Object.entries(apis)) {
    const isShort = Buffer.byteLength(name) <= MAX_EXAMPLE_NAME_BYTES
    if ((names.get(getKind(api)) ?? 'API') === 'API') names.set(getKind(api), isShort ? name : 'API')
  }
  return names
}

/** Teaches only the kinds of API that are configured. */
export function describeExecute(config: Config): string {
  const { calls, runSeconds, resultTokens } = config.limits
  const lessons = [...pickExampleNames(config)].map(([kind, api]) => ({ lesson: LESSONS[kind], api }))
  const only = lessons.length === 1 ? lessons[0] : undefined
  const lines = [
    'Run JavaScript or TypeScript that calls the operations search found. Do the whole task in one script: fetch, join and aggregate there, and return only the answer.',
    `Each API is a global (${apiNames(config)}), with credentials built in:`,
    only ? only.lesson.full(only.api) : lessons.map(({ lesson, api }) => lesson.brief(api)).join('\n'),
    `${only ? '' : 'A failure throws, with status and body. '}Run independent calls with Promise.all. A write that needs the user's approval pauses the script by itself.`,
    `Also: console.log, await recipes.NAME(input) for a recipe hit, and display.table(rows), display.chart(rows, { type, x, y }) or display.file('a.csv', rows) to give the user data you need not read.${config.files ? FILES : ''} No fetch or import. Limits: ${calls} calls, ${runSeconds} s, a ${resultTokens}-token answer.`,
    ...(only ? [only.lesson.example(only.api)] : []),
    'On status running, or needs_approval (show the user its url), call again with { resume: run }; do not resend the code.',
  ]
  return lines.join('\n')
}
