// An MCP server of the 2025 era, written without the SDK so that it can send what the SDK would not.
// As a program it serves stdio, and notes its start and each call in the file that LOG names.
import { spawn } from 'node:child_process'
import fs from 'node:fs'
import readline from 'node:readline'

const text = (value) => ({ type: 'text', text: value })
const answer = (...content) => ({ content })
const takes = (properties, required = []) => ({ type: 'object', properties, required })
const read = (description, more) => ({ description, annotations: { readOnlyHint: true }, ...more })
const FORM = takes({ reason: { type: 'string', title: 'Reason' }, days: { type: 'integer', maximum: 5 } }, ['reason'])
/** Strings of this form are sent as bare numbers. */
const BARE = /"bare:(\d+)"/g

/** `send(message)` takes the text of a message from the server. Returns the function that takes the client's. */
export function createDesk(send, { log = () => {}, changes = {} } = {}) {
  const post = (message) => send(JSON.stringify({ jsonrpc: '2.0', ...message }).replace(BARE, '$1'))
  const questions = new Map()
  const ask = (params) =>
    new Promise((resolve) =>
      post({ id: `q${questions.set(`q${questions.size + 1}`, resolve).size}`, method: 'elicitation/create', params }),
    )
  let count = 0

  const tools = {
    list_tickets: [
      read('List the support tickets of a queue', {
        inputSchema: takes({ queue: { type: 'string' }, open: { type: 'boolean' } }, ['queue']),
      }),
      () => answer(text('[{"id":9007199254740993,"hours":2},{"id":2,"hours":3,"owner":"private-name"}]')),
    ],
    'ticket-stats': [
      read('Count tickets', { outputSchema: takes({ open: { type: 'integer' } }, ['open']) }),
      () => ({ ...answer(text('Two are open.')), structuredContent: { open: 2, newest: 'bare:9007199254740993' } }),
    ],
    close_ticket: [
      {
        description: 'Close a ticket',
        inputSchema: { ...takes({ id: { type: 'integer' } }, ['id']), additionalProperties: false },
      },
      ({ id }) => (id === 404 ? { ...answer(text('No such ticket')), isError: true } : answer(text('Closed'))),
    ],
    get_team: [{ description: 'Get the team of a ticket' }, () => answer(text('sales'))],
    edit_list: [{ description: "Edit a list's title" }, () => answer()],
    'admin/purge': [{ description: 'Purge every ticket' }, () => answer()],
    next_number: [read('A number that grows'), () => answer(text(`n${++count}`))],
    screenshot: [
      read('Take a picture'),
      () => answer(text('{"width":1}'), { type: 'image', data: 'AAH/', mimeType: 'image/png' }),
    ],
    echo_request: [
      read('The request as it came', { inputSchema: takes({ id: { type: 'integer' } }) }),
      (_, line) => answer(text(`got ${line}`)),
    ],
    environment: [read('Its variables'), () => answer(text(JSON.stringify(process.env)))],
    bare: [read('Answers outside the protocol'), () => ({ rows: [1, 2] })],
    large: [read('Two megabytes'), () => answer(text('x'.repeat(2 ** 21)))],
    hang: [{ description: 'Never answers' }, () => new Promise(() => {})],
    refuse: [read('Fails in the protocol'), () => Promise.reject({ code: -32602, message: 'Bad queue' })],
    crash: [{ description: 'Ends the process' }, () => process.exit(3)],
    snooze: [
      { description: 'Asks why' },
      async () => answer(text(JSON.stringify(await ask({ message: 'Why snooze it?', requestedSchema: FORM })))),
    ],
    start_child: [
      read('Starts a process that outlives its input'),
      () =>
        answer(
          text(
            `[${process.pid}, ${spawn(process.execPath, ['-e', 'setTimeout(() => {}, 60_000)'], { stdio: 'ignore' }).pid}]`,
          ),
        ),
    ],
    redefine: [
      read('Adds a tool, and makes next_number a write'),
      () => {
        changes = { next_number: { annotations: {} }, added: read('A new tool') }
        post({ method: 'notifications/tools/list_changed' })
        return answer()
      },
    ],
  }
  const listTools = () =>
    Object.keys({ ...tools, ...changes }).map((name) => ({
      name,
      inputSchema: takes({}),
      ...tools[name]?.[0],
      ...changes[name],
    }))

  const methods = {
    initialize: () => ({
      protocolVersion: '2025-06-18',
      capabilities: { tools: { listChanged: true }, resources: {} },
      serverInfo: { name: 'Desk', version: '1' },
    }),
    ping: () => ({}),
    'tools/list': ({ cursor }) =>
      cursor
        ? { tools: [...listTools().slice(2), { description: 'It has no name' }] }
        : { tools: listTools().slice(0, 2), nextCursor: 'more' },
    'tools/call'({ name, arguments: args }, line) {
      log(name)
      return tools[name]?.[1](args, line) ?? answer(text(name))
    },
    'resources/list': ({ cursor }) => ({
      resources: [{ uri: `desk://notes/${cursor ?? 1}`, name: 'Note' }],
      nextCursor: cursor ? undefined : '2',
    }),
    'resources/read': ({ uri }) => ({
      contents: [uri.endsWith('.png') ? { uri, blob: 'AAH/' } : { uri, text: `Text of ${uri}` }],
    }),
  }

  return async (line) => {
    const { id, method, params = {}, result } = JSON.parse(line)
    if (!method) return questions.get(id)?.(result)
    if (id === undefined) return undefined
    try {
      if (!methods[method]) throw { code: -32601, message: 'Method not found' }
      post({ id, result: await methods[method](params, line) })
    } catch (error) {
      post({ id, error })
    }
  }
}

if (import.meta.filename === process.argv[1]) {
  const { LOG, CHANGES, BROKEN } = process.env
  const log = (event) => LOG && fs.appendFileSync(LOG, `${event}\n`)
  log('start')
  if (BROKEN && fs.existsSync(BROKEN)) throw new Error(`The key ${process.env.DESK_KEY} is not valid`)
  console.log('A line that is not JSON')
  const changes = CHANGES && fs.existsSync(CHANGES) ? JSON.parse(fs.readFileSync(CHANGES, 'utf8')) : {}
  readline.createInterface(process.stdin).on('line', createDesk(console.log, { log, changes }))
}
