import { randomBytes } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { advanceClocks, createDeferred } from '../support/time.ts'

const MB = 2 ** 20
const operations = {
  'GET /a': {},
  'GET /b': {},
  'GET /c': {},
  'GET /d': {},
  'GET /b/{id}': {},
  'DELETE /things/{id}': {},
}

async function team(options) {
  const api = await shop({ operations, ...options })
  return { ...api, run: (user, code) => api.gateway.execute({ code }, { caller: { user, scopes: [] } }) }
}

describe('an API that keeps timing out', () => {
  const config = { limits: { requestSeconds: 0.4 } }
  const repeat = (call, count = 5) => `await Promise.allSettled(Array.from({ length: ${count} }, (_, i) => ${call}))`

  test('fails fast, reports nothing as sent, and is tried again when it said', async () => {
    let isDown = true
    const { run, requests } = await team({ config, reply: () => !isDown && { json: 1 } })
    await run('one', repeat(`shop.delete('/things/' + i)`))
    const sent = requests.length
    const refused = await run('one', `shop.delete('/things/9')`)
    expect(refused.error).toMatchObject({
      code: 'network_error',
      message: expect.stringMatching(/^DELETE \/things\/\{id\} was not sent.*tried again in \d+ s/),
    })
    expect([refused.writes ?? [], refused.calls ?? 0, requests.length]).toEqual([[], 0, sent])
    isDown = false
    advanceClocks(30)
    const answer = await run('one', `Promise.all([1, 2, 3].map((id) => shop.delete('/things/' + id)))`)
    expect(answer.result).toEqual([1, 1, 1])
  })

  test('stays on for other users and other operations while only one is slow', async () => {
    const { run } = await team({ config, reply: ({ url }) => !url.endsWith('/slow') && { json: 1 } })
    for (const [user, path] of [
      ['two', '/b/1'],
      ['one', '/a'],
    ]) {
      await run('one', repeat(`shop.get('/b/slow')`))
      expect((await run('one', `shop.get('/b/1')`)).error.message).toContain('was not sent')
      expect((await run(user, `shop.get('${path}')`)).result).toBe(1)
    }
    expect((await run('one', `shop.get('/b/1')`)).result).toBe(1)
  })

  test('fails fast for everyone once several users and operations have timed out', async () => {
    const { run } = await team({ config, reply: () => undefined })
    await Promise.all(['a', 'b', 'c'].map((name) => run(name, repeat(`shop.get('/${name}')`, 2))))
    expect((await run('d', `shop.get('/d')`)).error.message).toContain('was not sent')
  })

  test('is not taken for down if its responses begin, but do not end', async () => {
    const { run } = await team({ config, reply: (_, response) => void response.write('[') })
    await run('one', repeat(`shop.get('/a')`))
    expect((await run('one', `shop.get('/a')`)).error.message).toContain('no complete response')
  })
})

describe('large responses', () => {
  const text = randomBytes(1.5 * MB).toString('hex')
  const json = JSON.stringify(text)
  const type = { 'content-type': 'application/json' }

  test.each([
    ['with a length', { 'content-length': json.length }, json],
    ['in chunks', {}, json],
    ['before the connection closes', { 'content-length': json.length, connection: 'close' }, json],
    ['compressed', { 'content-encoding': 'gzip' }, gzipSync(json)],
  ])('arrive whole %s, even side by side and beyond the quota', async (_, headers, body) => {
    const config = { limits: { responseMbPerUser: 1 } }
    const { run } = await team({ config, reply: () => ({ headers: { ...type, ...headers }, body }) })
    const code = `(await Promise.all([shop.get('/a'), shop.get('/b')])).map((text) => text.length + text.slice(-9))`
    for (const { result } of await Promise.all(['one', 'one', 'two'].map((user) => run(user, code))))
      expect(result).toEqual(Array(2).fill(text.length + text.slice(-9)))
  })

  test('of JSON lines give every line once', async () => {
    const body = Array.from({ length: 90_000 }, (_, id) => JSON.stringify({ id, name: 'é'.repeat(9) })).join('\n')
    const { result } = await team({ reply: () => ({ headers: { 'content-type': 'application/x-ndjson' }, body }) })
    expect(await result(`(await shop.get('/a')).filter(({ id }, at) => id === at).length`)).toBe(90_000)
  })

  test('have a credential masked wherever it lies', async () => {
    const token = 'madeUpToken0123456789'
    const reply = () => ({ json: `${' '.repeat(MB - 10)}${token}${' '.repeat(MB)}` })
    const { result } = await team({ api: { auth: { type: 'bearer', token } }, reply })
    expect(await result(`(await shop.get('/a')).trim()`)).toBe('[masked]')
  })

  test('wait only for their own user’s, and are refused if that takes too long', async () => {
    const holding = createDeferred()
    const ending = createDeferred()
    const reply = ({ url }, response) => {
      if (url !== '/a') return { headers: type, body: json }
      response.write(Buffer.alloc(20 * MB), holding.resolve)
      void ending.promise.then(() => response.end())
    }
    const { run } = await team({ config: { limits: { responseMbPerUser: 32, requestSeconds: 1 } }, reply })
    const held = run('one', `(await shop.get('/a', { seconds: 30 })).length`)
    await holding.promise
    const read = `(await shop.get('/b')).length`
    const [own, other] = await Promise.all([run('one', read), run('two', read)])
    expect(own.error).toMatchObject({ code: 'limit_exceeded', message: expect.stringContaining('responseMbPerUser') })
    expect(other.result).toBe(text.length)
    ending.resolve()
    expect((await held).result).toBe(20 * MB)
    expect((await run('one', read)).result).toBe(text.length)
  })

  test('of unknown length count for about what has arrived, not for the most that they could have', async () => {
    const holding = createDeferred()
    const reply = ({ url }, response) => {
      if (url !== '/a') return { headers: type, body: json }
      response.write(Buffer.alloc(8 * MB), holding.resolve)
    }
    const { run } = await team({ config: { limits: { responseMbPerUser: 32, requestSeconds: 5 } }, reply })
    void run('one', `shop.get('/a', { seconds: 60 })`)
    await holding.promise
    expect((await run('one', `(await shop.get('/b')).length`)).result).toBe(text.length)
  })
})

describe('kept results', () => {
  /** It takes about 16 KB for each thousand, however it is compressed. */
  const noise = (thousands) => `Array.from({ length: ${thousands}000 }, () => crypto.randomUUID()).join()`
  const config = { limits: { keptMbPerUser: 0.1, resultTokens: 500 } }

  test('say why they are gone once they have given way', async () => {
    const { run } = await team({ config })
    const [first, second] = [await run('one', noise(3)), await run('one', noise(3))]
    const read = ({ truncated }) => run('one', `(await results.get('${truncated.id}')).length`)
    expect((await read(first)).error.hint).toContain('give way sooner if a user has more than 0.1 MB')
    expect((await read(second)).result).toBe(3000 * 37 - 1)
  })

  test('are not offered if they do not fit, nor is the list of writes offered in their place', async () => {
    const { run } = await team({ config })
    const code = `await Promise.all(Array.from({ length: 30 }, (_, id) => shop.delete('/things/' + id))); return ${noise(9)}`
    const { truncated } = await run('one', code)
    expect(truncated).toEqual({ note: expect.stringMatching(/could not keep the whole: .*limits.keptMbPerUser/) })
  })

  test('do not push out a file of the same answer', async () => {
    const { gateway } = await team({ config })
    const answer = await gateway.execute({ code: `display.file('a.txt', ${noise(3)}); return ${noise(3)}` })
    expect([answer.truncated.id, answer.hint]).toEqual([undefined, undefined])
  })
})
