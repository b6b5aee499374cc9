import fs from 'node:fs'
import path from 'node:path'
import { build } from 'esbuild'

const root = path.resolve(import.meta.dirname, '..')
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'"

/** The licence of each package in the bundle, with a text that several share given once. */
function noticesOf(inputs) {
  const packagesByText = new Map()
  const folders = inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [])
  for (const folder of [...new Set(folders)].sort()) {
    const licence = fs.readdirSync(path.resolve(root, folder)).find((name) => /^licen[cs]e/i.test(name))
    if (!licence) throw new Error(`${folder} is bundled into the run view, but has no licence file`)
    const text = fs.readFileSync(path.resolve(root, folder, licence), 'utf8').trim()
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.replace(/^.*node_modules\//, '')])
  }
  const notices = [...packagesByText].map(([text, packages]) => `== ${packages.join(', ')} ==\n\n${text}`)
  return notices.join('\n\n').replaceAll('--', '- -')
}

/** Bundles `view/` into one page that needs no other file and no network. */
export async function buildView() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['view/main.ts', 'view/style.css'],
    outdir: 'dist',
    write: false,
    bundle: true,
    minify: true,
    metafile: true,
    legalComments: 'none',
    target: ['chrome123', 'firefox120', 'safari17.5'],
  })
  const output = (extension) => outputFiles.find((file) => file.path.endsWith(extension)).text.trim()
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs))
  const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Keyhole run</title>
<style>${output('.css')}</style>
</head>
<body>
<main></main>
<script>${output('.js')}</script>
</body>
</html>
<!--
This page includes the following software.

${noticesOf(bundled)}
-->
`
  fs.mkdirSync(path.join(root, 'dist/src/view'), { recursive: true })
  fs.writeFileSync(path.join(root, 'dist/src/view/run.html'), page)
}
