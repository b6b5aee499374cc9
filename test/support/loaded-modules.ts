import fs from 'node:fs'
import path from 'node:path'
import { keyhole } from './scene.ts'

/** Runs the command like `keyhole`, and also lists the modules that it ran, from V8's coverage. */
export async function traceModules({ dir, env }, args) {
  const folder = path.join(dir, 'coverage')
  const ended = await keyhole({ dir, env: { ...env, NODE_V8_COVERAGE: folder } }, args)
  const scripts = fs.readdirSync(folder).flatMap((name) => JSON.parse(fs.readFileSync(path.join(folder, name))).result)
  // In the bundle, each module is a function that is named after its file.
  const modules = scripts.flatMap(({ url, functions }) => [
    url,
    ...functions.filter(({ ranges }) => ranges[0].count > 0).map(({ functionName }) => functionName),
  ])
  return { ...ended, modules }
}
