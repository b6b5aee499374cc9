// `npm start`: serves the demo over HTTP, shows it to a real MCP client, and keeps serving.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import net from 'node:net'
import os from 'node:os'
import path from 'node:path'
import readline from 'node:readline'
import { httpSnippets } from '../dist/src/cli/init/clients.js'
import { print, styled } from '../dist/src/cli/terminal/output.js'
import { demoSettings } from '../dist/src/demo/settings.js'
import { tour } from './tour.mjs'

const USUAL_PORT = 4830
const COMMAND = path.resolve(import.meta.dirname, '../dist/src/cli/main.js')
/** npm puts the sandbox's Node 24 first on the PATH. An MCP client would start the gateway with the system's Node. */
const SYSTEM_NODE = process.env.npm_node_execpath ?? process.execPath

async function isFree(port) {
  const probe = net.createServer().listen(port, '127.0.0.1')
  const free = await once(probe, 'listening').then(Boolean, () => false)
  await new Promise((done) => probe.close(done))
  return free
}

// The demo's API runs here, so that the tour can count what the gateway fetches from it.
let fetched = []
const settings = await demoSettings({ onResponse: (body) => fetched?.push(body) })
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-demo-'))
const config = path.join(folder, 'keyhole.json')
fs.writeFileSync(config, JSON.stringify(settings))

const port = process.env.PORT || ((await isFree(USUAL_PORT)) ? USUAL_PORT : 0)
const gateway = spawn(SYSTEM_NODE, [COMMAND, 'serve', '--config', config, '--http', port, '--drain-seconds', 2])
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => gateway.kill())
gateway.on('close', (status) => process.exit(status ?? 0))
process.on('exit', () => {
  gateway.kill()
  fs.rmSync(folder, { recursive: true, force: true })
})
readline.createInterface(gateway.stderr).on('line', (line) => {
  if (!line.includes('"level":"info"')) console.error(line)
})

const [announcement] = await once(readline.createInterface(gateway.stdout), 'line')
const url = announcement.slice(announcement.indexOf('http://'))
await tour(url, () => fetched.splice(0))
fetched = undefined

print([
  '',
  styled('green', announcement),
  ...httpSnippets(url),
  '',
  'Ask your agent: "Which carrier is late most often?" A write waits for your approval.',
  `For your own API: node ${path.relative(process.cwd(), COMMAND)} init SPEC`,
  'Ctrl-C stops the gateway.',
])
