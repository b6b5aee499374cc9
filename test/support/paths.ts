import path from 'node:path'

export const ROOT = path.resolve(import.meta.dirname, '../..')
export const BIN = path.join(ROOT, 'dist/src/cli/main.js')
/** npm scripts put the optional `node` package first on the PATH; this is the Node that started npm. */
export const SYSTEM_NODE = process.env.npm_node_execpath ?? process.execPath
