import type { Backend } from '../backend.ts'
import { STALE_MS } from '../holder.ts'
import { acquireLease } from '../lease.ts'
import { type Argument, createConnection } from './connection.ts'
import { createEpochReader } from './epoch.ts'
import { readInfo } from './settings.ts'
import { listDurabilityWarnings } from './warnings.ts'

const RECORDS = 'keyhole:record:'
const LEASES = 'keyhole:'
const NEVER_EXPIRES = -1

// Each script's first write is one that a full Redis refuses, so none stops half done.
const EXPIRE = `if ARGV[2] == '' then redis.call('PERSIST', KEYS[1]) else redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`
const PUT = `
  redis.call('RPUSH', KEYS[1], ARGV[1])
  redis.call('LTRIM', KEYS[1], -1, -1)
  ${EXPIRE}`
const APPEND = `
  if redis.call('LLEN', KEYS[1]) ~= tonumber(ARGV[3]) then return 0 end
  redis.call('RPUSH', KEYS[1], ARGV[1])
  ${EXPIRE}
  return 1`
const REPLACE = `
  local now = redis.call('LRANGE', KEYS[1], 0, -1)
  if #now * 2 ~= #ARGV then return 0 end
  for i = 1, #now do if now[i] ~= ARGV[i] then return 0 end end
  for i = 1, #now do redis.call('LSET', KEYS[1], i - 1, ARGV[#now + i]) end
  return 1`
/** Some servers forbid `MEMORY`. The other way copies the entry, which is slower. */
const MEASURE = `
  local bytes = redis.pcall('MEMORY', 'USAGE', KEYS[1])
  if type(bytes) ~= 'number' then bytes = #(redis.call('LINDEX', KEYS[1], 0) or '') end
  return { bytes, redis.call('PTTL', KEYS[1]) }`
/** Takes a lease that is free or held by ARGV[2], and returns its holder afterwards. */
const HOLD = `
  local holder = redis.call('GET', KEYS[1])
  if holder and holder ~= ARGV[2] then return holder end
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ${STALE_MS})
  return ARGV[1]`
const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`

/** Keeps each record in a Redis list. */
export function createRedisBackend(url: string): Backend {
  const redis = createConnection(url)
  const run = <T>(script: string, key: string, args: Argument[]): Promise<T> =>
    redis.send<T>('EVAL', script, '1', key, ...args)

  async function listNames(prefix: string): Promise<string[]> {
    const names = new Set<string>()
    let cursor = '0'
    do {
      const pattern = `${RECORDS}${prefix}*`
      const [next, keys] = await redis.send<[Buffer, Buffer[]]>('SCAN', cursor, 'MATCH', pattern, 'COUNT', '1000')
      for (const key of keys) names.add(String(key).slice(RECORDS.length))
      cursor = String(next)
    } while (cursor !== '0')
    return [...names]
  }

  return {
    place: `Redis at ${new URL(url).host}`,
    prepare: async () => undefined,
    read: (name) => redis.send<Buffer[]>('LRANGE', RECORDS + name, '0', '-1'),
    async readSecondsLeft(name) {
      const ms = await redis.send<number>('PTTL', RECORDS + name)
      return ms === NEVER_EXPIRES ? Infinity : ms / 1000
    },
    async put(name, entry, seconds) {
      await run(PUT, RECORDS + name, [entry, milliseconds(seconds)])
    },
    append: async (name, length, entry, seconds) =>
      (await run(APPEND, RECORDS + name, [entry, milliseconds(seconds), String(length)])) === 1,
    replace: async (name, before, after) => (await run(REPLACE, RECORDS + name, [...before, ...after])) === 1,
    remove: async (name) => (await redis.send('DEL', RECORDS + name)) === 1,
    names: listNames,
    async measure(prefix) {
      const measured = (await listNames(prefix)).map(async (name) => {
        const [bytes, order] = await run<[number, number]>(MEASURE, RECORDS + name, [])
        return { name, bytes, order }
      })
      return Promise.all(measured)
    },
    discard: (name) => redis.send('DEL', RECORDS + name),
    async readFreeBytes() {
      const info = await readInfo(redis, ['memory'])
      const read = (name: string): number => Number(info.get(name) ?? 0)
      return read('maxmemory') > 0
        ? read('maxmemory') - read('used_memory') + read('mem_not_counted_for_evict')
        : Infinity
    },
    lease: (name) =>
      acquireLease({
        take: async (holder, previousHolder) => String(await run(HOLD, LEASES + name, [holder, previousHolder])),
        free: (holder) => run(RELEASE, LEASES + name, [holder]),
      }),
    listDurabilityWarnings: () => listDurabilityWarnings(redis),
    readEpoch: createEpochReader(redis),
    close: async () => redis.close(),
  }
}

function milliseconds(seconds: number | undefined): string {
  if (seconds === undefined) return ''
  return String(Math.min(Math.ceil(seconds * 1000), Number.MAX_SAFE_INTEGER))
}
