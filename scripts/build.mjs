import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'

const root = path.resolve(import.meta.dirname, '..')
const typescript = path.dirname(createRequire(import.meta.url).resolve('typescript/package.json'))

fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true })
// Types are checked by `npm run typecheck`.
execFileSync(process.execPath, [path.join(typescript, 'bin/tsc'), '--noCheck'], { cwd: root, stdio: 'inherit' })
