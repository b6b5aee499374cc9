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

/** ASCII is quicker to read, and takes half the memory. esbuild escapes strings itself, but not regular expressions. */
const toAscii = (code) =>
  code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

async function buildBundle() {
  const { dependencies, optionalDependencies, devDependencies } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'))
  const { outputFiles, metafile } = await build({
    ...common,
    entryPoints: ['dist/src/cli/run-command.js'],
    external: Object.keys({ ...dependencies, ...optionalDependencies, ...devDependencies }).filter((name) => !BUNDLED.includes(name)),
    mainFields: ['module', 'main'],
    // A script from the code cache cannot call `import()`. A module that is imported so is still run only when asked for.
    supported: { 'dynamic-import': false },
    // The file is one expression, which src/cli/load-bundle.ts evaluates and calls.
    banner: { js: "(function (module, require, __dirname) { 'use strict';" },
    footer: { js: '})' },
    ...JSON.parse(process.env.X??'{}'),
    legalComments: 'none',
    metafile: true,
    plugins: [adaptModules],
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
