import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { buildCommand } from './build-command.mjs'
import { buildSandbox } from './build-sandbox.mjs'
import { buildView } from './build-view.mjs'

const root = path.resolve(import.meta.dirname, '..')
const dist = path.join(root, 'dist')
const typescript = path.dirname(createRequire(import.meta.url).resolve('typescript/package.json'))

fs.rmSync(dist, { recursive: true, force: true })
// Types are checked by `npm run typecheck`.
execFileSync(process.execPath, [path.join(typescript, 'bin/tsc'), '--noCheck'], { cwd: root, stdio: 'inherit' })
for (const bundled of ['runtime', 'worker']) fs.rmSync(path.join(dist, 'sandbox', bundled), { recursive: true })
await Promise.all([buildSandbox(), buildView(), buildCommand()])
