import path from 'node:path'
import { loadKnowledge } from '../../dist/src/knowledge/load.js'
import { scratch } from '../support/scene.ts'

/** Loads `contents` (file name → text) as a folder of `recipes` or `guides`. Warnings name files without the folder. */
export async function load(kind, contents, tools = []) {
  const files = scratch()
  for (const [name, content] of Object.entries(contents)) files.write(name, content)
  const knowledge = await loadKnowledge({ [kind]: files.dir, tools })
  return {
    ...knowledge,
    dir: files.dir,
    warnings: knowledge.warnings.map((text) => text.replace(files.dir + path.sep, '')),
  }
}
