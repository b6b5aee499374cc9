import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { freePort } from './redis.ts'

const POSTGRES_VERSIONS = '/usr/lib/postgresql'
const START_MS = 100_000

/** Holds the folders and servers that the tests of one file share. `stop` ends and removes them, the latest first. */
export function createServers() {
  const cleanups = []

  function createFolder() {
    const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-server-'))
    cleanups.push(() => fs.rmSync(dir, { recursive: true, force: true, maxRetries: 5 }))
    return dir
  }

  /** Starts a server, and waits until `probe` stops throwing. If it never does, the error has the server's output. */
  async function start(command, args, { probe, signal = 'SIGKILL', ...options }) {
    const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] })
    let output = ''
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output = `${output}${chunk}`.slice(-4000)
      })
    }
    await once(child, 'spawn')
    cleanups.push(() => child.kill(signal) && once(child, 'exit'))
    for (const deadline = Date.now() + START_MS; ; await sleep(200)) {
      try {
        return await probe()
      } catch (cause) {
        const hasEnded = child.exitCode !== null || child.signalCode !== null
        if (hasEnded || Date.now() > deadline) throw new Error(`${command} did not start:\n${output}`, { cause })
      }
    }
  }

  async function stop() {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup()
  }

  return { createFolder, start, stop }
}

/** Fetches JSON past Keyhole, and throws unless the server reports success. */
export async function fetchJson(url, options) {
  const response = await fetch(url, options)
  const text = await response.text()
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${text}`)
  return text ? JSON.parse(text) : undefined
}

/** Starts an empty PostgreSQL from Debian's package. `select` runs a query through psql, and returns its rows. */
export async function startPostgres(servers) {
  const [version] = fs.readdirSync(POSTGRES_VERSIONS).sort((a, b) => b - a)
  const findProgram = (name) => path.join(POSTGRES_VERSIONS, version, 'bin', name)
  const dir = servers.createFolder()
  // PostgreSQL refuses to run as root.
  const readId = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }))
  const owner = process.getuid() === 0 ? { uid: readId('-u'), gid: readId('-g') } : undefined
  if (owner) fs.chownSync(dir, owner.uid, owner.gid)
  const options = { ...owner, cwd: dir, env: { LC_ALL: 'C' } }
  execFileSync(findProgram('initdb'), ['-D', dir, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options)

  const port = await freePort()
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`
  function select(query) {
    const args = ['-XAtc', `select coalesce(json_agg(found), '[]') from (${query}) found`, url]
    return JSON.parse(execFileSync(findProgram('psql'), args, { encoding: 'utf8', stdio: 'pipe' }))
  }
  // -F turns off fsync, and an empty -k the Unix socket. SIGQUIT also ends the server's children.
  const args = ['-D', dir, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F']
  await servers.start(findProgram('postgres'), args, { ...options, signal: 'SIGQUIT', probe: () => select('select 1') })
  return { url, select }
}
