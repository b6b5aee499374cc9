import { execFileSync } from 'node:child_process'
import path from 'node:path'

function build() {
  execFileSync(process.execPath, [path.resolve(import.meta.dirname, '../../scripts/build.mjs')], { stdio: 'inherit' })
}

/** Vitest's global setup. The tests import from `dist/`, so it must match the sources however Vitest was started. */
export function setup(project) {
  // `npm test` and `npm run test:system` have just built, in setup.mjs.
  if (!process.env.npm_lifecycle_script?.includes('scripts/setup.mjs')) build()
  project.onTestsRerun(build)
}
