import fs from 'node:fs'
import path from 'node:path'
import { build } from 'esbuild'
import { noticesOf } from './notices.mjs'

const root = path.resolve(import.meta.dirname, '..')
const common = { absWorkingDir: root, bundle: true, target: 'node24' }

/**
 * The runtime becomes one script whose value is `boot`, since an isolate loads no modules. The worker becomes one file,
 * so that it starts quickly and needs permission to read very few files.
 */
export async function buildSandbox() {
  const [, worker] = await Promise.all([
    build({
      ...common,
      entryPoints: ['sandbox/runtime/main.ts'],
      outfile: 'dist/sandbox/runtime.js',
      globalName: 'runtime',
      banner: { js: "(() => { 'use strict';" },
      footer: { js: 'return runtime.boot })()' },
    }),
    build({
      ...common,
      entryPoints: ['sandbox/worker/main.ts'],
      outfile: 'dist/sandbox/worker.mjs',
      platform: 'node',
      format: 'esm',
      metafile: true,
      mainFields: ['module', 'main'],
    }),
  ])
  fs.writeFileSync(path.join(root, 'dist/sandbox/NOTICES.txt'), `${noticesOf(worker.metafile)}\n`)
}
