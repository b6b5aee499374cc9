import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { KeyholeError } from '../../common/errors.ts'

/** The major versions for which a patched isolated-vm ships a binary. */
const SUPPORTED_MAJORS = [24, 26]

function findPackagedNode(): string | undefined {
  try {
    const folder = path.dirname(createRequire(import.meta.url).resolve('node/package.json'))
    return ['bin/node', 'bin/node.exe'].map((file) => path.join(folder, file)).find((file) => fs.existsSync(file))
  } catch {
    return undefined
  }
}

/** Prefers KEYHOLE_NODE, then the gateway's own Node if it is supported, then the `node` package's binary. */
export function findWorkerNode(): string {
  const own = SUPPORTED_MAJORS.includes(Number.parseInt(process.versions.node, 10)) ? process.execPath : undefined
  const binary = process.env.KEYHOLE_NODE || own || findPackagedNode()
  if (binary) return binary
  throw new KeyholeError(
    'unavailable',
    `Scripts need Node ${SUPPORTED_MAJORS.join(' or ')}, and this gateway runs on ${process.versions.node} without the optional "node" package`,
    'Tell the user to start Keyhole with Node 24, set KEYHOLE_NODE to one, or reinstall with optional dependencies. search works meanwhile.',
  )
}
