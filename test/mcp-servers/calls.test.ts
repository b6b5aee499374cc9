import { describe, expect, test } from 'vitest'
import { scratch } from '../support/scene.ts'
import { desk, open, serveDesk } from './support.ts'

async function overHttp(config) {
  scratch()
  return open({ apis: { desk: { mcp: (await serveDesk()).url } }, ...config })
}

describe.each([
  ['stdio', (config) => desk({ config })],
  ['HTTP', overHttp],
])('over %s', (_, start) => {
  test('a call gives structured content, else parsed JSON, else text, with large integers exact', async () => {
    const code = `[await desk['ticket-stats'](), (await desk.list_tickets({ queue: 'a' }))[0], await desk.call('next_number')]`
    expect(await (await start()).result(code)).toEqual([
      { open: 2, newest: '9007199254740993' },
      { id: '9007199254740993', hours: 2 },
      'n1',
    ])
  })

  test('a large integer is sent as a bare number where the schema takes one', async () => {
    const { result } = await start()
    expect(await result(`desk.echo_request({ id: '9007199254740993' })`)).toContain(
      '"arguments":{"id":9007199254740993}',
    )
  })

  test('an answer past responseMb fails alone, and the server keeps its state', async () => {
    const { result } = await start({ limits: { responseMb: 1 } })
    const code = 'await desk.next_number(); return [await desk.large().catch((e) => e.code), await desk.next_number()]'
    expect(await result(code)).toEqual(['limit_exceeded', 'n2'])
  })

  test('a write that gets no answer in time is reported as unknown', async () => {
    const { execute } = await start({ writes: 'allow', limits: { requestSeconds: 2 } })
    expect(await execute('desk.hang()')).toMatchObject({
      error: { code: 'network_error', message: expect.stringContaining('limits.requestSeconds') },
      writes: [{ method: 'CALL', url: 'mcp://desk/hang', status: 'unknown' }],
    })
  })
})

test('several blocks are an array, with an image as bytes', async () => {
  const code = 'const [size, image] = await desk.screenshot(); return [size, image instanceof Uint8Array, [...image]]'
  expect(await (await desk()).result(code)).toEqual([{ width: 1 }, true, [0, 1, 255]])
})

test('isError throws with its text, and marks the write as failed', async () => {
  const { execute } = await desk({ config: { writes: 'allow' } })
  expect(await execute('desk.close_ticket({ id: 404 })')).toMatchObject({
    error: { code: 'api_error', message: 'CALL /close_ticket answered 200 with an error: No such ticket' },
    writes: [{ status: 200, failed: true }],
  })
})

test('an error of the protocol throws with its message', async () => {
  expect(await (await desk()).failure('desk.refuse()')).toMatchObject({
    code: 'api_error',
    message: expect.stringContaining('Bad queue'),
  })
})

test.each([
  ['desk.list_ticket({})', 'unknown_operation', 'desk.call("list_tickets", args)'],
  [`desk.list_tickets({ queu: 'a' })`, 'invalid_request', 'Did you mean "queue"'],
  ['desk.close_ticket({ id: 1, force: true })', 'invalid_request', 'It takes: id'],
  ['desk.close_ticket({ id: 2 ** 60 + 1234 })', 'invalid_request', 'BigInt'],
  [`desk.list_tickets('sales')`, 'invalid_request', 'its arguments'],
])('%s is refused before it is sent', async (code, error, hint) => {
  const { failure, events } = await desk()
  expect(await failure(code)).toMatchObject({ code: error, hint: expect.stringContaining(hint) })
  expect(events()).toEqual(['start'])
})

test('an argument that an open schema lacks is sent, with a warning', async () => {
  const { hint } = await (await desk()).execute(`desk.list_tickets({ queue: 'a', opne: true })`)
  expect(hint).toMatch(/no argument "opne".*Did you mean "open"/)
})

test('a script lists every page of resources, and reads text and bytes', async () => {
  const code = `const all = await desk.resources.list()
    return [await desk.resources.read(all[1].uri), [...(await desk.resources.read('desk://a.png'))]]`
  expect(await (await desk()).result(code)).toEqual(['Text of desk://notes/2', [0, 1, 255]])
})

test('a server gets few variables besides its own, and its credentials are masked', async () => {
  process.env.GATEWAY_ONLY = 'kept back'
  const env = { DESK_KEY: 'a-desk-key', DATABASE: 'postgres://app:a-password@db/desk', REGION: 'north' }
  const variables = await (await desk({ env })).result('desk.environment()')
  expect(variables).toMatchObject({ REGION: 'north', PATH: process.env.PATH })
  expect(JSON.stringify(variables)).not.toMatch(/a-desk-key|a-password|GATEWAY_ONLY/)
})

test('a tool that keeps timing out fails fast, and the others still work', async () => {
  const { result, events } = await desk({ config: { writes: 'allow', limits: { requestSeconds: 2 } } })
  const code = `await Promise.allSettled([1, 2, 3, 4, 5].map(() => desk.hang()))
    return [await desk.hang().catch((e) => e.message), await desk.next_number()]`
  expect(await result(code)).toEqual([expect.stringContaining('was not sent'), 'n1'])
  expect(events().filter((event) => event === 'hang')).toHaveLength(5)
})

test('a value outside `content` is not lost', async () => {
  expect(await (await desk()).result('desk.bare()')).toEqual({ rows: [1, 2] })
})

test('credentials inside a connection string or JSON are masked', async () => {
  const env = {
    CONNECTION: 'Server=db;User Id=app;Password=a-password;',
    SETTINGS: '{"apiKey":"a-nested-key","region":"north-west"}',
  }
  const { CONNECTION, SETTINGS } = await (await desk({ env })).result('desk.environment()')
  expect(CONNECTION + SETTINGS).toMatch(
    /^Server=db;User Id=app;Password=(?!a-password).*"apiKey":"(?!a-nested-key).*north-west/,
  )
})
