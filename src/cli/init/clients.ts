import fs from 'node:fs'
import { type Line, styled } from '../terminal/output.ts'

function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`
}

const snippet = (title: string, lines: string[]): Line[] => [
  '',
  styled('bold', title),
  ...lines.map((line) => `  ${line}`),
]

function editorFile(key: string, server: object): string[] {
  const fields = Object.entries(server).filter(([, value]) => value !== undefined)
  const lines = fields.map(
    ([name, value], at) => `  "${name}": ${JSON.stringify(value)}${at < fields.length - 1 ? ',' : ''}`,
  )
  return [`{ "${key}": { "keyhole": {`, ...lines, '} } }']
}

function snippets(claude: string, server: object): Line[] {
  return [
    ...snippet('Claude Code', [claude]),
    ...snippet('Cursor, in .cursor/mcp.json', editorFile('mcpServers', server)),
    ...snippet('VS Code, in .vscode/mcp.json', editorFile('servers', server)),
  ]
}

/** Shows how each client can start this installation. Paths are absolute, as clients have their own PATH and folder. */
export function stdioSnippets(configFile: string, variables: string[]): Line[] {
  const command = process.execPath
  const args = [fs.realpathSync(process.argv[1] ?? ''), 'serve', '--config', configFile]
  // Claude Code passes its own environment on, but the editors must be told which variables to pass.
  const env = variables.length > 0 ? Object.fromEntries(variables.map((name) => [name, `\${env:${name}}`])) : undefined
  const claude = `claude mcp add keyhole -- ${[command, ...args].map(shellWord).join(' ')}`
  return snippets(claude, { type: 'stdio', command, args, env })
}

export function httpSnippets(url: string): Line[] {
  return snippets(`claude mcp add --transport http keyhole ${shellWord(url)}`, { type: 'http', url })
}
