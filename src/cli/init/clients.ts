import { type Line, styled } from '../terminal/output.ts'
import { findLaunchCommand } from './launch-command.ts'

export function shellQuote(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`
}

const snippet = (title: string, lines: string[]): Line[] => [
  '',
  styled('bold', title),
  ...lines.map((line) => `  ${line}`),
]

function editorConfig(key: string, server: object): string[] {
  const fields = Object.entries(server).filter(([, value]) => value !== undefined)
  const comma = (index: number): string => (index < fields.length - 1 ? ',' : '')
  const lines = fields.map(([name, value], index) => `  "${name}": ${JSON.stringify(value)}${comma(index)}`)
  return [`{ "${key}": { "keyhole": {`, ...lines, '} } }']
}

function snippets(claudeCommand: string, server: object): Line[] {
  return [
    ...snippet('Claude Code', [claudeCommand]),
    ...snippet('Cursor, in .cursor/mcp.json', editorConfig('mcpServers', server)),
    ...snippet('VS Code, in .vscode/mcp.json', editorConfig('servers', server)),
  ]
}

/** None of the snippets holds a value, so each client has to get the variables from somewhere else. */
function explainVariables(variables: string[]): Line[] {
  if (variables.length === 0) return []
  const subject = `${variables.join(' and ')} ${variables.length > 1 ? 'are' : 'is'}`
  return [
    '',
    `Start your client where ${subject} set: these settings take values from the client's own environment.`,
    'Other clients may not expand ${env:…}. For those, and for a client that starts from the desktop, put the value',
    'itself under "env", and keep that file private.',
  ]
}

/** Shows how each client can start this installation. Paths are absolute, as clients have their own folder. */
export function stdioSnippets(configFile: string, variables: string[]): Line[] {
  const [command, ...script] = findLaunchCommand()
  const args = [...script, 'serve', '--config', configFile]
  // Claude Code passes its own environment on, but the editors must be told which variables to pass.
  const env = variables.length > 0 ? Object.fromEntries(variables.map((name) => [name, `\${env:${name}}`])) : undefined
  const claudeCommand = `claude mcp add keyhole -- ${[command, ...args].map(shellQuote).join(' ')}`
  return [...snippets(claudeCommand, { type: 'stdio', command, args, env }), ...explainVariables(variables)]
}

export function httpSnippets(url: string): Line[] {
  return snippets(`claude mcp add --transport http keyhole ${shellQuote(url)}`, { type: 'http', url })
}
