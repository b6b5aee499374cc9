import { createRequire } from 'node:module'
import { Command, Option } from 'commander'
import { parseAddress, parseNumber } from './arguments.ts'
import { EXAMPLES } from './examples.ts'

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

/** Each command's code is imported when it runs, so that none pays at start-up for the others. */
export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('keyhole-mcp/package.json') as { version: string }
  const program = new Command('keyhole')
    .description('An MCP gateway that gives an agent any OpenAPI API through two tools: search and execute.')
    .optionsGroup('Flags for every command:')
    .option('--config <file>', 'the configuration, in YAML or JSON (default: ./keyhole.yaml)')
    .option('--spec <[name=]file|url>', 'an OpenAPI spec, instead of a configuration; repeatable', collect)
    .option('--base-url <[name=]url>', "where the API is, if not at the spec's server; repeatable", collect)
    .option('--header <"[name=]Name: value">', 'a header for every request, hidden from scripts; repeatable', collect)
    .addOption(new Option('--writes <mode>', 'what happens to a write').choices(['allow', 'confirm', 'deny']))
    .option('--demo', 'use the built-in demo shop, instead of a configuration')
    .version(version, '--version', 'print the version')
    .helpOption('-h, --help', 'print help, for any command')
    .helpCommand(false)
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('afterAll', ({ command }) => EXAMPLES[command.name()] ?? '')
    .exitOverride()

  /** `run` gets the command's arguments and all flags, and gives the exit status. */
  const command = <Flags>(usage: string, summary: string, run: (args: string[], flags: Flags) => Promise<number>) =>
    program
      .command(usage)
      .description(summary)
      .action(async function () {
        process.exitCode = await run(this.args, this.optsWithGlobals() as Flags)
      })
  const from =
    <Flags>(load: () => Promise<{ run(args: string[], flags: Flags): Promise<number> }>) =>
    async (args: string[], flags: Flags) =>
      (await load()).run(args, flags)
  const serving = (name: string, summary: string) =>
    command(
      name,
      summary,
      from(() => import('./commands/serve.ts')),
    )
      .option('--http <[host:]port>', 'serve Streamable HTTP at /mcp (the host defaults to 127.0.0.1)', parseAddress)
      .option('--drain-seconds <seconds>', 'with --http: how long runs get to finish on SIGTERM', parseNumber, 25)

  serving('serve', 'serve MCP over stdio, or over HTTP')
  command(
    'search [query...]',
    'find operations; with no query, sum up the APIs',
    from(() => import('./commands/search.ts')),
  )
    .option('--api <name>', 'search one API only')
    .option('--method <method>', 'search one HTTP method only')
    .option('--limit <count>', 'how many hits, up to 50 (default: 10)', parseNumber)
    .addOption(new Option('--detail <level>', 'how much to say of each hit').choices(['auto', 'brief', 'full']))
    .option('--json', "print the tool's answer")
  command(
    'run [file]',
    'run a script from a file, from stdin (-) or from -e',
    from(() => import('./commands/run.ts')),
  )
    .option('-e, --eval <code>', 'the script itself')
    .addOption(new Option('--resume <run>', 'go on with a run that waits').conflicts(['eval', 'dryRun']))
    .option('--dry-run', 'send the reads, and only list the writes')
    .option('--html <file>', 'save the result, charts and requests as a page')
    .option('--json', "print the tool's answer")
  command(
    'check',
    'load everything, and report what is missing or wrong',
    from(() => import('./commands/check.ts')),
  ).option('--json', 'print the report as JSON')
  command(
    'types',
    'print the .d.ts of the script globals',
    from(() => import('./commands/types.ts')),
  )
  command(
    'approve [run]',
    'list the runs that wait, or decide one',
    from(() => import('./commands/approve.ts')),
  )
    .option('-y, --yes', 'approve what is pending, without asking')
    .addOption(new Option('--similar', 'approve these operations for the rest of the run too').conflicts('decline'))
    .addOption(new Option('--decline', 'decline it, without asking').conflicts('yes'))
  serving('demo', 'serve the built-in demo shop behind the gateway').setOptionValue('demo', true)
  return program
}
