import { randomBytes } from 'node:crypto'
import { afterAll, expect, test } from 'vitest'
import { bytes, open } from '../store/contract.ts'
import { shop } from '../support/gateway.ts'
import { startPostgres } from '../support/postgres.ts'
import { startRedis } from '../support/redis.ts'
import { createServers } from '../support/servers.ts'

const MB = 2 ** 20
const QUOTAS = { seconds: 600, userMb: 64, totalMb: 1024, spared: [] }
const servers = createServers()
afterAll(servers.stop)

const as = (user) => ({ caller: { user, scopes: [] } })

test('one user’s 35 large results leave a Redis of 60 MB room for another’s write and result', async () => {
  const redis = await startRedis(['--maxmemory', '60mb'], [])
  const { gateway } = await shop({
    operations: { 'GET /things': {}, 'DELETE /things/{id}': {} },
    reply: ({ method }) => ({ json: method === 'GET' ? randomBytes(2 * MB).toString('base64') : {} }),
    config: { store: redis.url, secret: 'test secret' },
  })
  const keep = async (user) => (await gateway.execute({ code: `shop.get('/things')` }, as(user))).truncated.id
  const others = await keep('two')
  const ids = []
  for (let round = 0; round < 7; round++) ids.push(...(await Promise.all(Array(5).fill('one').map(keep))))
  expect(await gateway.execute({ code: `shop.delete('/things/1')` }, as('two'))).toMatchObject({ status: 'ok' })
  expect(ids).not.toContain(undefined)
  expect(await gateway.keptResult('one', ids[0])).toBeUndefined()
  expect(await gateway.keptResult('one', ids.at(-1))).toBeDefined()
  expect(await gateway.keptResult('two', others)).toBeDefined()
})

test('kept values give way to a write once Redis is full, and a large record leaves room for small ones', async () => {
  const redis = await startRedis([], [])
  const store = open({ store: redis.url, secret: ['test secret'] })
  await store.keep('runs/result/two/small', bytes('x'), QUOTAS)
  for (let id = 0; id < 10; id++) await store.keep(`runs/result/one/${id}`, Buffer.alloc(MB), QUOTAS)
  redis.command('config', 'set', 'maxmemory', '10mb')
  expect(await store.append('journal', 0, bytes('x'), 60)).toBe(true)
  await expect(store.append('journal', 1, Buffer.alloc(8 * MB), 60)).rejects.toThrow(/is full.*for small records/)
  expect(await store.get('runs/result/one/9')).toBeDefined()
  expect(await store.append('journal', 1, Buffer.alloc(2 * MB), 60)).toBe(true)
  expect(await store.get('runs/result/two/small')).toBeDefined()
})

test('kept values give way to a write when PostgreSQL reports a full disk', async () => {
  const { url, execute } = await startPostgres(servers)
  const store = open({ store: url, secret: ['test secret'] })
  await store.keep('runs/result/one/1', Buffer.alloc(MB), QUOTAS)
  const sql = `CREATE FUNCTION fill() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF (SELECT sum(octet_length(first_entry)) FROM keyhole_records) > ${MB}
      THEN RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device'; END IF;
      RETURN NEW; END $$;
    CREATE TRIGGER fill BEFORE INSERT ON keyhole_records FOR EACH ROW EXECUTE FUNCTION fill()`
  execute(sql)
  expect(await store.append('journal', 0, bytes('x'), 60)).toBe(true)
  expect(await store.get('runs/result/one/1')).toBeUndefined()
})
