import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import os from 'node:os'
import path from 'node:path'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { BIN, SYSTEM_NODE } from './paths.ts'

export * from './paths.ts'

/** A folder for this test alone, removed when it ends. It also holds the test's KEYHOLE_HOME. */
export function scratch() {
  const dir = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-test-'))
  const home = path.join(dir, 'home')
  process.env.KEYHOLE_HOME = home
  onTestFinished(() => fs.rmSync(dir, { recursive: true, force: true, maxRetries: 5 }))
  const write = (name, content) => {
    const file = path.join(dir, name)
    fs.mkdirSync(path.dirname(file), { recursive: true })
    fs.writeFileSync(
      file,
      typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content),
    )
    return file
  }
  return { dir, home, write, env: { ...process.env } }
}

/** An OpenAPI document from `{ 'GET /things': operation }`. */
export function specWith(operations, rest = {}) {
  const paths = {}
  for (const [op, operation] of Object.entries(operations)) {
    const [method, route] = op.split(' ')
    paths[route] = { ...paths[route], [method.toLowerCase()]: operation }
  }
  return { openapi: '3.1.0', info: { title: 'Shop', version: '1' }, paths, ...rest }
}

/**
 * A loopback API that records its requests. `reply(request, response)` gives `{ status, headers, json | body }`,
 * or nothing after it has dealt with `response` itself. It closes with the test, unless `onEnd` is another hook.
 */
export async function upstream(reply = () => ({ json: {} }), onEnd = onTestFinished) {
  const requests = []
  const server = http.createServer(async (incoming, response) => {
    const bytes = Buffer.concat(await incoming.toArray().catch(() => []))
    const { method, url, headers } = incoming
    const request = { method, url, headers, bytes, body: String(bytes), query: new URL(url, base).searchParams }
    requests.push(request)
    const answer = await reply(request, response)
    if (!answer) return
    const isJson = 'json' in answer
    response.writeHead(answer.status ?? 200, {
      ...(isJson && { 'content-type': 'application/json' }),
      ...answer.headers,
    })
    response.end(isJson ? JSON.stringify(answer.json) : answer.body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const base = `http://127.0.0.1:${server.address().port}`
  onEnd(() => server.close().closeAllConnections())
  return { url: base, requests, lines: () => requests.map(({ method, url }) => `${method} ${url}`) }
}

/** Runs the built command to its end, under the system's Node. */
export async function keyhole({ dir, env }, args, input = '') {
  const child = spawn(SYSTEM_NODE, [BIN, ...args], { cwd: dir, env, timeout: 50_000 })
  child.stdin.on('error', () => {}).end(input)
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')])
  return { stdout, stderr, status }
}
