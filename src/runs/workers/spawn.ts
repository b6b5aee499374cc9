import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process'
import { createRequire } from 'node:module'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import { findWorkerNode } from './node-binary.ts'

const SANDBOX = fileURLToPath(new URL('../../../sandbox', import.meta.url))

/** The addon, its loader, and the file by which the loader tells musl from glibc. */
function addonPaths(addon: string): string[] {
  const loader = createRequire(addon).resolve('node-gyp-build')
  // Some package managers put a link to the loader beside the addon.
  const linked = path.join(addon, '../../node-gyp-build')
  return [...new Set([path.dirname(addon), path.dirname(loader), linked, '/etc/alpine-release'])]
}

/** Starts a worker with no environment, and with Node's permission model as a wall behind the isolate's. */
export function spawnWorker(): ChildProcessWithoutNullStreams {
  const addon = createRequire(import.meta.url).resolve('isolated-vm')
  const flags = [
    '--no-node-snapshot',
    '--no-warnings',
    // isolated-vm's own 2 MB for new objects has V8 copy every parsed page, though most is garbage a moment later.
    '--max-semi-space-size=8',
    // The runtime's code cache then holds all its functions, and no isolate has to compile them again.
    '--no-lazy',
    '--permission',
    '--allow-addons',
    ...[SANDBOX, ...addonPaths(addon)].map((allowed) => `--allow-fs-read=${allowed}`),
  ]
  return spawn(findWorkerNode(), [...flags, path.join(SANDBOX, 'worker.mjs'), addon], { env: {}, cwd: SANDBOX })
}
