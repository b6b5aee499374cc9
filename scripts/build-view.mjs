import fs from 'node:fs'
import path from 'node:path'
import { build } from 'esbuild'
import { noticesOf } from './notices.mjs'

const root = path.resolve(import.meta.dirname, '..')
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'"

/** Bundles `run-view/` into one page that needs no other file and no network. */
export async function buildView() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['run-view/main.ts', 'run-view/style.css'],
    outdir: 'dist',
    write: false,
    bundle: true,
    minify: true,
    metafile: true,
    legalComments: 'none',
    target: ['chrome123', 'firefox120', 'safari17.5'],
  })
  const output = (extension) => outputFiles.find((file) => file.path.endsWith(extension)).text.trim()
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

${noticesOf(metafile).replaceAll('--', '- -')}
-->
`
  fs.writeFileSync(path.join(root, 'dist/src/pages/run-view.html'), page)
}
