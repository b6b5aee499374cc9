import { type Backend, DURABLE, type RecordSize } from '../backend.ts'
import { STALE_MS } from '../holder.ts'
import { acquireLease } from '../lease.ts'
import { createConnection, type Query, readSqlState } from './connection.ts'
import { startSweeping } from './sweep.ts'
import { prepareTables } from './tables.ts'

/** A longer time would not fit in a timestamp. */
const MAX_SECONDS = 1e11
const INSUFFICIENT_PRIVILEGE = '42501'

// Each change is one statement, so it is atomic and takes one round trip. Expiry goes by the server's clock alone.
const EXPIRY = `coalesce(now() + make_interval(secs => $3), 'infinity')`
const READ = `
  SELECT entry FROM keyhole_records AS record, LATERAL (
    SELECT 0 AS position, first_entry AS entry
    UNION ALL SELECT position, entry FROM keyhole_entries WHERE name = record.name AND position < record.length
  ) AS entries
  WHERE name = $1 AND expires > now() ORDER BY position`
const PUT = `
  INSERT INTO keyhole_records AS record (name, length, first_entry, expires) VALUES ($1, 1, $2, ${EXPIRY})
  ON CONFLICT (name) DO UPDATE SET length = 1, first_entry = excluded.first_entry, expires = excluded.expires`
const CREATE = `${PUT} WHERE record.expires <= now() RETURNING 1`
const APPEND = `
  WITH grown AS (
    UPDATE keyhole_records SET length = length + 1, expires = ${EXPIRY}
    WHERE name = $1 AND length = $4 AND expires > now() RETURNING name
  )
  INSERT INTO keyhole_entries (name, position, entry) SELECT name, $4, $2 FROM grown
  ON CONFLICT (name, position) DO UPDATE SET entry = excluded.entry RETURNING 1`
const MEASURE = `
  SELECT name, octet_length(first_entry) AS bytes, extract(epoch FROM expires)::float8 AS "order"
  FROM keyhole_records WHERE name LIKE $1`
const TAKE_LEASE = `
  INSERT INTO keyhole_leases AS lease VALUES ($1, $2, now() + interval '${STALE_MS} milliseconds')
  ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires = excluded.expires
  WHERE lease.holder = $3 OR lease.expires <= now() RETURNING holder`

async function read(query: Query, name: string): Promise<Buffer[]> {
  return (await query<{ entry: Buffer }>(READ, [name])).map(({ entry }) => entry)
}

async function replace(query: Query, name: string, before: Buffer[], after: Buffer[]): Promise<boolean> {
  await query('SELECT FROM keyhole_records WHERE name = $1 FOR UPDATE', [name])
  const entries = await read(query, name)
  if (entries.length !== before.length || !entries.every((entry, at) => before[at]?.equals(entry))) return false
  const [first, ...later] = after
  await query('UPDATE keyhole_records SET first_entry = $2 WHERE name = $1', [name, first])
  for (const [at, entry] of later.entries()) {
    await query('UPDATE keyhole_entries SET entry = $3 WHERE name = $1 AND position = $2', [name, at + 1, entry])
  }
  return true
}

async function takeLease(query: Query, name: string, holder: string, previousHolder: string): Promise<string> {
  for (;;) {
    const [taken] = await query<{ holder: string }>(TAKE_LEASE, [name, holder, previousHolder])
    if (taken) return taken.holder
    const [row] = await query<{ holder: string }>('SELECT holder FROM keyhole_leases WHERE name = $1', [name])
    // There is no row if the lease was released between the two statements.
    if (row) return row.holder
  }
}

async function listDurabilityWarnings(query: Query): Promise<string[]> {
  const names = ['fsync', 'synchronous_commit']
  const rows = await query<{ name: string; setting: string }>(
    'SELECT name, setting FROM pg_settings WHERE name = ANY($1)',
    [names],
  ).catch((error: unknown) => {
    if (readSqlState(error) !== INSUFFICIENT_PRIVILEGE) throw error
    return []
  })
  return names.flatMap((name) => {
    const setting = rows.find((row) => row.name === name)?.setting
    if (!setting) return `PostgreSQL would not tell its ${name}, so it is not known to be durable.`
    if (setting !== 'off') return []
    return `PostgreSQL can forget writes in a crash, because it has ${name} off. A write could then be sent twice. Turn it on.`
  })
}

const toSeconds = (seconds: number | undefined): number | null =>
  seconds === undefined ? null : Math.min(seconds, MAX_SECONDS)

/** Keeps the records in tables of its own. It holds no state in a session, so it works behind a transaction pooler. */
export function createPostgresBackend(url: string): Backend {
  const connection = createConnection(url)
  const { query } = connection
  const { host, searchParams } = new URL(url)
  let stopSweeping: (() => Promise<void>) | undefined

  return {
    place: `PostgreSQL at ${searchParams.get('host') ?? (host || 'localhost')}`,
    async prepare() {
      await prepareTables(connection)
      stopSweeping ??= startSweeping(query)
      return undefined
    },
    read: (name) => read(query, name),
    async readSecondsLeft(name) {
      const sql =
        'SELECT extract(epoch FROM expires) - extract(epoch FROM now()) AS seconds FROM keyhole_records WHERE name = $1'
      const [row] = await query<{ seconds: string }>(sql, [name])
      return Number(row?.seconds ?? 0)
    },
    async put(name, entry, seconds) {
      await query(PUT, [name, entry, toSeconds(seconds)])
    },
    async append(name, length, entry, seconds) {
      const values = [name, entry, toSeconds(seconds)]
      return (await (length === 0 ? query(CREATE, values) : query(APPEND, [...values, length]))).length > 0
    },
    replace: (name, before, after) => connection.transaction((query) => replace(query, name, before, after)),
    async remove(name) {
      const sql = 'DELETE FROM keyhole_records WHERE name = $1 RETURNING expires > now() AS "wasLive"'
      const [row] = await query<{ wasLive: boolean }>(sql, [name])
      return row?.wasLive ?? false
    },
    async names(prefix) {
      const sql = 'SELECT name FROM keyhole_records WHERE name LIKE $1 AND expires > now()'
      return (await query<{ name: string }>(sql, [`${prefix}%`])).map(({ name }) => name)
    },
    measure: (prefix) => query<RecordSize>(MEASURE, [`${prefix}%`]),
    discard: (name) => query('DELETE FROM keyhole_records WHERE name = $1', [name]),
    // If this user may not vacuum, or it takes too long, the server does so by itself a little later.
    reclaim: async () => void (await query('VACUUM (SKIP_LOCKED) keyhole_records').catch(() => {})),
    readFreeBytes: async () => Infinity,
    lease: (name) =>
      acquireLease({
        take: (holder, previousHolder) => takeLease(query, name, holder, previousHolder),
        free: (holder) => query('DELETE FROM keyhole_leases WHERE name = $1 AND holder = $2', [name, holder]),
      }),
    listDurabilityWarnings: () => listDurabilityWarnings(query),
    readEpoch: async () => DURABLE,
    async close() {
      await stopSweeping?.()
      await connection.close()
    },
  }
}
