import { createRequire } from 'node:module'
import { Command, Option } from 'commander'
import { parseAddress, parseNumber } from './arguments.ts'
import type { CommandContext } from './context.ts'
import { EXAMPLES } from './examples.ts'

/** Takes the command's arguments and all flags, and returns the exit status. */
type Action = (args: string[], flags: never, context: CommandContext) => Promise<number>

/** Commands are imported on demand, to keep start-up fast. */
const ACTIONS = {
  serve: async () => (await import('./commands/serve.ts')).serve,
  search: async () => (await import('./commands/search.ts')).search,
  run: async () => (await import('./commands/run.ts')).run,
  approve: async () => (await import('./commands/approve.ts')).approve,
  login: async () => (await import('./commands/login.ts')).login,
  logout: async () => (await import('./commands/login.ts')).logout,
  check: async () => (await import('./commands/check.ts')).check,
  init: async () => (await import('./commands/init.ts')).init,
  plugin: async () => (await import('./commands/plugin.ts')).plugin,
  types: async () => (await import('./commands/types.ts')).types,
  report: async () => (await import('./commands/report.ts')).report,
  copy: async () => (await import('./commands/store.ts')).copy,
  demo: async () => (await import('./commands/serve.ts')).demo,
} satisfies Record<string, () => Promise<Action>>

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

function addCommands(program: Command, context: CommandContext): void {
  const command = (name: keyof typeof ACTIONS, summary: string, parent = program): Command =>
    parent
      .command(name)
      .description(summary)
      .action(async function () {
        process.exitCode = await (await ACTIONS[name]())(this.args, this.optsWithGlobals() as never, context)
      })
  const serverCommand = (name: 'serve' | 'demo', summary: string): Command =>
    command(name, summary)
      .option('--http <[host:]port>', 'serve Streamable HTTP at /mcp (the host defaults to 127.0.0.1)', parseAddress)
      .option('--drain-seconds <seconds>', 'with --http: how long runs get to finish on SIGTERM', parseNumber, 25)

  serverCommand('serve', 'serve MCP over stdio, or over HTTP')
  command('search', 'find operations; with no query, sum up the APIs')
    .argument('[query...]')
    .option('--also <wording>', 'the same task in other words; up to four times', collect)
    .option('--api <name>', 'search one API only')
    .option('--method <method>', 'search one HTTP method only')
    .option('--limit <count>', 'how many hits, up to 50 (default: 10)', parseNumber)
    .addOption(new Option('--detail <level>', 'how much to say of each hit').choices(['auto', 'brief', 'full']))
    .option('--json', "print the tool's answer")
  command('run', 'run a script from a file, from stdin (-) or from -e')
    .argument('[file]')
    .option('-e, --eval <code>', 'the script itself')
    .addOption(new Option('--resume <run>', 'go on with a run that waits').conflicts(['eval', 'dryRun']))
    .option('--dry-run', 'send the reads, and only list the writes')
    .option('--html <file>', 'save the result, charts and requests as a page')
    .addOption(new Option('--raw', 'print text or bytes exactly, with nothing added or escaped').conflicts('json'))
    .option('--json', "print the tool's answer")
  command('approve', 'list the runs that wait, or show one and decide')
    .argument('[run]')
    .option('-y, --yes', 'approve what is pending, without asking')
    .option('--similar', 'like --yes, and for these operations in the rest of the run')
    .addOption(new Option('--plan', 'like --yes, and for every request of its plan').conflicts('similar'))
    .addOption(new Option('--decline', 'decline it, without asking').conflicts(['yes', 'similar', 'plan']))
  command('login', 'connect your own account with an API').argument('<api>')
  command('logout', 'disconnect your account with an API').argument('<api>')
  command('check', 'load everything, and say what is missing or wrong')
    .option('--call', 'also make one read of each API, to test its address, TLS and credentials')
    .option('--json', 'print the report as JSON')
  command('init', 'write keyhole.yaml for an API, and show how to add a client')
    .argument('[spec]', "a spec's file or URL, a documentation page or the API's root; NAME= before it names the API")
    .option('--from <file>', "take over the MCP servers in a client's mcp.json")
    .option('--token-env <variable>', 'the environment variable that holds your token or API key')
    .addOption(
      new Option('--kubeconfig [file]', "use the cluster of kubectl's current context").conflicts(['tokenEnv']),
    )
  command('plugin', 'write a Claude Code plugin with these settings and the skill').argument('<dir>')
  command('types', 'print the .d.ts of the script globals')
  command('report', 'sum up the audit log').option('--json', 'print the summary as JSON')
  const store = program.command('store').description('work on the store of paused runs and sign-ins')
  command('copy', 'copy the configured store into an empty one', store).argument(
    '<url>',
    'a postgres:// or redis:// URL',
  )
  serverCommand('demo', 'serve the built-in demo shop behind the gateway')
}

export function createProgram(context: CommandContext): Command {
  const { version } = createRequire(import.meta.url)('keyhole-mcp/package.json') as { version: string }
  const program = new Command('keyhole')
    .description(
      'An MCP gateway that gives an agent any OpenAPI or GraphQL API, or MCP server, through two tools: search and execute.',
    )
    .option('--config <file>', 'YAML or JSON (default: ./keyhole.yaml)')
    .option('--spec <[name=]file|url>', 'an OpenAPI spec or its documentation page, so that no file is needed', collect)
    .option('--mcp <[name=]url|command>', "an MCP server's address, or the command that starts it", collect)
    .option('--graphql <[name=]url>', "a GraphQL API's endpoint", collect)
    .option('--base-url <[name=]url>', "the API's address, instead of the spec's", collect)
    .option('--header <"[name=]Name: value">', 'sent with every request; hidden from scripts', collect)
    .addOption(new Option('--writes <mode>', 'what happens to a write').choices(['allow', 'confirm', 'deny']))
    .option('--semantic', 'also search by meaning, with a 23 MB model that is downloaded once')
    .option('--demo', 'use the built-in demo shop')
    .version(version, '--version', 'print the version')
    .helpOption('-h, --help', 'print help, for any command')
    .helpCommand('help [command]', 'print help for a command')
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options]', '').trim()}`,
    })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('afterAll', ({ command }) => EXAMPLES[command.name()] ?? '')
    .exitOverride()
  addCommands(program, context)
  return program
}
