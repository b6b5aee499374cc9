import fs from 'node:fs'
import path from 'node:path'

const root = path.resolve(import.meta.dirname, '..')

/** Lists the licence of each package in an esbuild bundle. Packages with the same text share one entry. */
export function noticesOf({ outputs }) {
  const inputs = Object.values(outputs).flatMap((output) => Object.keys(output.inputs))
  const packagesByText = new Map()
  const folders = inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [])
  for (const folder of [...new Set(folders)].sort()) {
    const licence = fs.readdirSync(path.resolve(root, folder)).find((name) => /^licen[cs]e/i.test(name))
    if (!licence) throw new Error(`${folder} is bundled, but has no licence file`)
    const text = fs.readFileSync(path.resolve(root, folder, licence), 'utf8').trim()
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.replace(/^.*node_modules\//, '')])
  }
  const notices = [...packagesByText].map(([text, packages]) => `== ${packages.join(', ')} ==\n\n${text}`)
  return notices.join('\n\n')
}
