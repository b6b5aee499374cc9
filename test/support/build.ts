import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { BIN, ROOT, SYSTEM_NODE } from './paths.ts'

function build() {
  execFileSync(process.execPath, [path.join(ROOT, 'scripts/build.mjs')], { stdio: 'inherit' })
}

/** The command saves its code cache after serving a client, and each later start is quicker for it. */
async function warmCodeCache() {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-test-'))
  const client = new Client({ name: 'test', version: '1' })
  try {
    const args = [BIN, 'serve', '--demo']
    const env = { KEYHOLE_HOME: home }
    await client.connect(new StdioClientTransport({ command: SYSTEM_NODE, args, cwd: home, env, stderr: 'ignore' }))
    await client.callTool({ name: 'search', arguments: { query: 'list orders' } })
    await client.callTool({ name: 'execute', arguments: { code: `shop.get('/orders')` } })
  } catch {
    // If the command is broken, the tests say how.
  } finally {
    await client.close()
    fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 })
  }
}

/** Vitest's global setup. The tests import from `dist/`, so it must match the sources however Vitest was started. */
export async function setup(project) {
  // `npm test` and `npm run test:system` have just built, in setup.mjs.
  if (process.env.npm_lifecycle_script?.includes('scripts/setup.mjs')) await warmCodeCache()
  else build()
  project.onTestsRerun(build)
}
