import type { SourceKind } from '../common/source-kinds.ts'
import { clip } from '../common/values.ts'
import { getKind } from '../config/kinds.ts'
import type { Config } from '../config/schema.ts'
import { formatRecipeReference } from './recipe-name.ts'
import type { Guide, Knowledge } from './types.ts'

interface ApiSummary {
  name: string
  title: string
  description?: string
  operations: number
  groups: Record<string, number>
}

export const SKILL_NAME = 'keyhole'

const MOST_LISTED = 30
const MOST_GROUPS = 12
/** These stay below the limits of the skills extension: 512 files and 16 MiB. */
const MOST_FILES = 500
const MOST_BYTES = 15 * 2 ** 20

const oneLine = (text: string, length: number): string => clip(text.replace(/\s+/g, ' ').trim(), length)

/** Returns the guides that fit into the skill, by path. Each path is a valid URI without escaping. */
export function guideFiles(guides: Guide[]): Map<string, Guide> {
  const files = new Map<string, Guide>()
  let bytes = 0
  for (const guide of guides.slice(0, MOST_FILES)) {
    bytes += Buffer.byteLength(guide.markdown)
    if (bytes > MOST_BYTES) break
    const stem = guide.name.replace(/[^\w.-]+/g, '-')
    let file = `guides/${stem}.md`
    for (let copy = 2; files.has(file); copy++) file = `guides/${stem}-${copy}.md`
    files.set(file, guide)
  }
  return files
}

/** Tells an agent when to load the skill. It needs only the APIs' names, so it does not wait for their specs. */
export function skillDescription(apis: string[]): string {
  const others = apis.length > 8 ? ` and ${apis.length - 8} more` : ''
  const names = clip(apis.slice(0, 8).join(', '), 400) + others
  return `How to work with these APIs through the search and execute tools: ${names}. Use it before reading or changing their data.`
}

function section(heading: string, intro: string, items: string[], total: number = items.length): string[] {
  if (total === 0) return []
  const shown = items.slice(0, MOST_LISTED)
  const rest = total > shown.length ? [`${total - shown.length} more are not listed here: \`search\` finds them.`] : []
  return [`## ${heading}`, intro, shown.map((item) => `- ${item}`).join('\n'), ...rest]
}

function apiItem({ name, title, description, operations, groups }: ApiSummary): string {
  const names = Object.keys(groups)
  const covers = names.slice(0, MOST_GROUPS).join(', ') + (names.length > MOST_GROUPS ? ', …' : '')
  return [
    `\`${name}\`: ${oneLine(title, 80)}, ${operations} ${operations === 1 ? 'operation' : 'operations'}.`,
    description && oneLine(description, 200),
    covers && `Covers ${oneLine(covers, 240)}.`,
  ]
    .filter(Boolean)
    .join(' ')
}

function describeWritePolicy({ writes, approver }: Config): string {
  if (writes === 'deny') return 'Writes are refused, unless a rule allows them. `search` shows only what you may call.'
  const resume =
    approver === 'agent'
      ? 'Check `pending` against what the user asked for, then call `execute({ resume: run, decision })`.'
      : 'Give the user its `url`, then call `execute({ resume: run })`. You cannot approve for them.'
  return [
    writes === 'allow'
      ? 'Writes are sent at once, unless their hit has `approval: true`.'
      : 'Writes wait for approval.',
    `An answer of \`needs_approval\` means that the run is paused. ${resume}`,
    'Start related writes together, with `Promise.all`, so that they are asked about once.',
    '`dryRun: true` lists the writes without sending them.',
    'After a failure, read `writes` before you run anything again: those were sent.',
  ].join(' ')
}

const CALLS: Record<SourceKind, string> = {
  openapi: `| Get a parsed body | \`await API.get(path, { params, query })\` |
| Write | \`await API.post(path, { params, body })\`, or \`put\`, \`patch\`, \`delete\` |
| Get every page | \`await API.paginate(path, { query, max })\`, or \`for await\` over it |
| See status and headers | \`await API.request({ method, path })\` |`,
  mcp: `| Call the tool of an op \`CALL /name\`, and get its value | \`await API.call(name, args)\` |
| Read an MCP server's resources | \`await API.resources.list()\`, \`await API.resources.read(uri)\` |`,
  graphql: `| Send a GraphQL document, and get its \`data\` | \`await API.graphql(document, variables)\`, starting from a hit's \`document\` |
| Get every node of a connection | \`await API.paginate(document, { variables, max })\` |`,
}

const describeUsage = (kinds: SourceKind[]): string => `# Working with these APIs

1. Call \`search\` with the action and the resource of each step, like "list orders, create refund", not the user's sentence. If you are unsure of the API's terms, put up to four other wordings in \`also\`. The best hits carry \`args\` and \`returns\`, which is enough to write the call. \`needs\` names the operation that supplies an id. If no hit fits, look through \`more\`. Search for an \`op\` or a type's name to see it in full.
2. Call \`execute\` once, with a script that does the whole task. Filter, join and sum in the script: only what it returns reaches you.

## Scripts

JavaScript or TypeScript with top-level \`await\`. There is no \`fetch\`, \`import\` or file system, and credentials are added for you. With \`API\` standing for a name from the list below:

| To | Write |
|---|---|
${kinds.map((kind) => CALLS[kind]).join('\n')}
| Show the user data, at no cost in tokens | \`display.table(rows)\`, \`display.chart(rows, { type: 'bar', x, y })\` |
| Use a result that was cut | \`await results.get(id)\`, with the \`id\` of \`truncated\` |

A status of 400 or more throws, with \`status\` and \`body\` on the error. An answer of \`running\` goes on with \`execute({ resume: run })\`.`

function describeCommandLine(configPath: string): string {
  return `## From a shell

Where \`keyhole\` is installed, the same two steps are commands, whose output can go to a file or a pipe. Give each the gateway's configuration, with \`--config ${configPath}\`.

| To | Run |
|---|---|
| Search | \`keyhole search list orders --json\` |
| Run a script, and get its whole result | \`keyhole run script.js > result.json\`, or \`keyhole run -e CODE\` |
| List its writes without sending them | \`keyhole run script.js --dry-run\` |
| Find out why calls fail | \`keyhole check --call\` |

A run that needs approval exits with 1 and prints its handle. The user decides with \`keyhole approve RUN\`, and you go on with \`keyhole run --resume RUN\`. Never run \`approve\` or pass \`--writes\` yourself.`
}

/**
 * Renders `SKILL.md`. Its size is bounded, however many APIs, recipes and guides there are.
 * With `configPath`, which is how a shell names the configuration, it also teaches the command line.
 */
export function renderSkill(
  config: Config,
  apis: ApiSummary[],
  { recipes, guides }: Knowledge,
  configPath: string | undefined,
): string {
  const description = JSON.stringify(skillDescription(Object.keys(config.apis)))
  const recipeItems = recipes.map(
    ({ name, description }) => `\`${formatRecipeReference(name)}\`: ${oneLine(description, 200)}`,
  )
  const guideItems = [...guideFiles(guides)].map(
    ([file, { title }]) => `[${oneLine(title, 100).replace(/[[\]\\]/g, '\\$&')}](${file})`,
  )
  const parts = [
    `---\nname: ${SKILL_NAME}\ndescription: ${description}\n---`,
    describeUsage([...new Set(Object.values(config.apis).map(getKind))]),
    '## Writes',
    describeWritePolicy(config),
    ...(configPath ? [describeCommandLine(configPath)] : []),
    ...section('APIs', 'Each is a global in scripts.', apis.map(apiItem), Object.keys(config.apis).length),
    ...section('Recipes', 'Prefer one where it fits. Search for its name to see its input.', recipeItems),
    ...section('Guides', "The API's owners wrote these. Read the one on your topic first.", guideItems, guides.length),
  ]
  return `${parts.join('\n\n')}\n`
}
