import fs from 'node:fs'
import path from 'node:path'
import { build } from 'esbuild'
import { noticesOf } from './notices.mjs'

const root = path.resolve(import.meta.dirname, '..')
const source = path.join(root, 'dist/src')
const folder = path.join(root, 'dist/command')
const common = { absWorkingDir: root, bundle: true, platform: 'node', target: 'node20', format: 'cjs', write: false }

/** Every other dependency is loaded from node_modules when it is first needed. */
const BUNDLED = [
  // Nearly every start needs these.
  '@modelcontextprotocol/server',
  'commander',
  'js-yaml',
  'minisearch',
  'zod',
  // This must use the same copy of the server's classes.
  '@modelcontextprotocol/node',
  // These are ES modules only, which Node 22 cannot `require` before 22.12.
  'jose',
  'marked',
  'oauth4webapi',
]

/** Each module finds its files, programs and packages from its own place in dist/src, bundled or not. */
function restoreImportMeta(code, file) {
  const filename = `require('node:path').join(__dirname, ${JSON.stringify(path.relative(folder, file).replaceAll('\\', '/'))})`
  const values = {
    filename,
    dirname: `require('node:path').dirname(${filename})`,
    url: `require('node:url').pathToFileURL(${filename}).href`,
  }
  return code.replace(/\bimport\.meta\.(filename|dirname|url)\b/g, (_, key) => values[key])
}

/** With a namespace import, esbuild can leave out the unused parts of zod, such as its translations. */
const importZodAsNamespace = (code) => code.replace(/^import \{ z \} from 'zod'/m, "import * as z from 'zod'")

const adaptModules = {
  name: 'adapt-modules',
  setup({ onLoad }) {
    onLoad({ filter: /\.js$/ }, ({ path: file }) => {
      if (!file.startsWith(source)) return undefined
      return { contents: importZodAsNamespace(restoreImportMeta(fs.readFileSync(file, 'utf8'), file)) }
    })
  },
}

/** These built-in modules take a few milliseconds each to load, and a handshake uses none of them. */
const SLOW_BUILT_INS = /^node:(child_process|crypto|fs\/promises)$/

/** Replaces each with an object that loads it when one of its members is first read. */
const deferBuiltIns = {
  name: 'defer-built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: SLOW_BUILT_INS, namespace: 'file' }, ({ path }) => ({ path, namespace: 'deferred' }))
    // The proxy is the prototype, because esbuild copies a module's own keys, and keeps its prototype.
    onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => ({
      contents: `let loaded
        module.exports = Object.create(new Proxy({}, { get: (_, key) => (loaded ??= require('${path}'))[key] }))`,
    }))
  },
}

/** ASCII is quicker to read, and takes half the memory. esbuild escapes strings itself, but not regular expressions. */
const toAscii = (code) =>
  code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

async function buildBundle() {
  const manifest = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'))
  const packages = Object.keys({
    ...manifest.dependencies,
    ...manifest.optionalDependencies,
  })
  const { outputFiles, metafile } = await build({
    ...common,
    entryPoints: ['dist/src/cli/run-command.js'],
    external: packages.filter((name) => !BUNDLED.includes(name)),
    mainFields: ['module', 'main'],
    // A script from the code cache cannot call `import()`. A module that is imported so is still run only when asked for.
    supported: { 'dynamic-import': false },
    // The file is one expression, which src/cli/load-bundle.ts evaluates and calls.
    banner: { js: "(function (module, require, __dirname) { 'use strict';" },
    footer: { js: '})' },
    legalComments: 'none',
    metafile: true,
    plugins: [adaptModules, deferBuiltIns],
  })
  fs.mkdirSync(folder)
  fs.writeFileSync(path.join(folder, 'keyhole.js'), toAscii(outputFiles[0].text))
  fs.writeFileSync(path.join(folder, 'NOTICES.txt'), `${noticesOf(metafile)}\n`)
}

/** The entry is one file too. It uses `require`, since an `import` of a built-in module loads all its optional parts. */
async function buildEntry() {
  const { outputFiles } = await build({
    ...common,
    entryPoints: ['dist/src/cli/main.js'],
    plugins: [deferBuiltIns],
    define: { 'import.meta.dirname': 'dirname' },
    banner: {
      js: `import { createRequire } from 'node:module'
const require = createRequire(import.meta.url)
const { dirname } = import.meta`,
    },
  })
  fs.writeFileSync(path.join(source, 'cli/main.js'), outputFiles[0].text)
  fs.chmodSync(path.join(source, 'cli/main.js'), 0o755)
}

/** Bundles the `keyhole` command from the compiler's output. The library keeps using the separate modules. */
export const buildCommand = () => Promise.all([buildBundle(), buildEntry()])
