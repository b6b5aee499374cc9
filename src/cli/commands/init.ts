import fs from 'node:fs'
import path from 'node:path'
import { ConfigError, errorMessage } from '../../common/errors.ts'
import { formatCount } from '../../common/values.ts'
import { variablesIn } from '../../config/expand.ts'
import { DEFAULT_CONFIG_FILE, findConfigFile } from '../../config/file.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { hasCredentialInUrl } from '../../net/auth/secrets.ts'
import { type Flags, looksSecret, splitName, withFlags } from '../flags.ts'
import { readClientFile } from '../init/client-file.ts'
import { stdioSnippets } from '../init/clients.ts'
import { type ApiSettings, referToVariable, toReference } from '../init/credentials.ts'
import { type Draft, type DraftInput, draftApi } from '../init/draft.ts'
import { readKubeconfig } from '../init/kubeconfig.ts'
import { draftServers, type ServerDraft } from '../init/server-drafts.ts'
import { isReviewable, renderServersTemplate, renderTemplate, type TemplateOptions } from '../init/template.ts'
import { type Line, print, styled, warn } from '../terminal/output.ts'
import { listRequiredVariables, listVariables } from '../variables.ts'

interface InitFlags extends Flags {
  from?: string
  tokenEnv?: string
  kubeconfig?: string | true
}

const PRIVATE_NOTICE = 'The file may hold credentials, so only you can read it. Do not commit it.'

function chooseFile(flags: Flags): string {
  const file = path.resolve(flags.config ?? findConfigFile() ?? DEFAULT_CONFIG_FILE)
  if (/\.json$/i.test(file) && flags.config) {
    throw new ConfigError('init writes YAML, for its comments. Name a .yaml file.')
  }
  if (fs.existsSync(file)) {
    throw new ConfigError(
      `${file} already exists, and was left as it is.\nAdd the API to it, or name another file with --config.\nTo rename an API, change its key under \`apis\`.`,
    )
  }
  return file
}

/** The value is never repeated, because it may be the token itself. */
function referToToken(variable: string): string {
  if (/^[A-Za-z_]\w*$/.test(variable) && process.env[variable]) return toReference(variable)
  throw new ConfigError('--token-env takes the name of an environment variable that is set, and not the token itself.')
}

/** The flags stay unexpanded, because a variable's value must not end up in the file. */
async function readInput(args: string[], flags: InitFlags): Promise<DraftInput> {
  const { kubeconfig, tokenEnv } = flags
  const sources = [...args, ...(flags.spec ?? [])]
  if (sources.length > 1 || (sources.length === 0 && !kubeconfig)) {
    throw new ConfigError(
      'Name one spec: keyhole init [NAME=]FILE|URL\nFor other kinds of API, use --mcp, --graphql or --from.',
    )
  }
  const cluster = kubeconfig ? await readKubeconfig(kubeconfig === true ? undefined : kubeconfig, warn) : undefined
  const source = sources[0] ?? `kubernetes=${cluster?.spec}`
  const { apis } = withFlags({}, { ...flags, spec: [source] })
  const [typed] = Object.values(apis as Record<string, ApiSettings>) as [ApiSettings]
  const token = tokenEnv === undefined ? undefined : referToToken(tokenEnv)
  return { name: splitName(source).name, settings: { ...cluster, ...typed }, token }
}

function relativeLocation(folder: string, spec: string): string {
  if (isHttpUrl(spec)) return spec
  const relative = path.relative(folder, spec).replaceAll(path.sep, '/')
  if (path.isAbsolute(relative) || relative.startsWith('../../')) return spec
  return relative.startsWith('../') ? relative : `./${relative}`
}

/** Makes the spec's path relative to the file, and puts a variable in place of each secret header. */
function toSavedSettings({ name, settings }: Draft, file: string): ApiSettings {
  const headers = Object.entries(settings.headers ?? {}).map(([header, value]) => {
    const isSecret = looksSecret(header) && variablesIn(String(value)).length === 0
    return [header, isSecret ? referToVariable(name, header) : value]
  })
  const spec = relativeLocation(path.dirname(file), String(settings.spec))
  return { ...settings, spec, headers: Object.fromEntries(headers) }
}

const hasCredentialInAddress = ({ spec, baseUrl }: ApiSettings): boolean =>
  [spec, baseUrl].map(String).some((url) => variablesIn(url).length === 0 && hasCredentialInUrl(url))

function createFile(file: string, text: string, isPrivate: boolean): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true })
    fs.writeFileSync(file, text, { flag: 'wx', mode: isPrivate ? 0o600 : 0o666 })
  } catch (error) {
    throw new Error(`${file} could not be written: ${errorMessage(error)}`)
  }
}

function describeDraft({ name, catalog, settings, isAuthOptional, reads }: Draft, options: TemplateOptions): string[] {
  const address = settings.baseUrl ? `, at ${settings.baseUrl}` : ''
  const readRules = options.usesReadRules
    ? [
        'By the spec, these POSTs only read, so rules in the file send them without asking:',
        ...reads.map((read) => `  ${read}`),
      ]
    : [
        `The spec describes ${formatCount(reads.length, 'POST')} as only reading. The file has rules for that, commented out.`,
      ]
  return [
    `${catalog.info.title} has ${formatCount(catalog.size, 'operation')}${address}. Scripts call it as \`${name}\`.`,
    ...(isAuthOptional
      ? ['It can be used without credentials, so `auth` is commented out. It may show more with them.']
      : []),
    ...(options.isPrivate ? [PRIVATE_NOTICE] : []),
    ...(reads.length > 0 ? readRules : []),
  ]
}

function listSteps(settings: unknown, flags: Flags): string[] {
  const unset = listRequiredVariables(settings).filter((variable) => !process.env[variable])
  const config = flags.config ? ` --config ${flags.config}` : ''
  return [
    ...(unset.length > 0 ? [`Set ${unset.join(' and ')} in the environment, here and where your client starts.`] : []),
    `Try it with \`keyhole search WORDS${config}\`, or test it with \`keyhole check --call${config}\`.`,
    'Add Keyhole to your client.',
  ]
}

const numberSteps = (steps: string[]): string[] => steps.map((step, index) => `${index + 1}. ${step}`)

/** Returns the MCP servers and GraphQL APIs that the flags name, with their settings unexpanded. */
function readServers(args: string[], flags: InitFlags): Map<string, ApiSettings> {
  const listed = flags.from === undefined ? [] : readClientFile(flags.from, warn)
  const { apis } = withFlags({ apis: Object.fromEntries(listed) }, flags)
  const servers = Object.entries(apis as Record<string, ApiSettings>)
  if (args.length > 0 || flags.kubeconfig || servers.some(([, { mcp, graphql }]) => !mcp && !graphql)) {
    throw new ConfigError(
      'init takes either one OpenAPI spec, or MCP servers and GraphQL APIs. Add the others to the file afterwards.',
    )
  }
  if (flags.tokenEnv === undefined) return new Map(servers)
  if (servers.length > 1) throw new ConfigError('--token-env is for one API. Set the others’ `auth` in the file.')
  const auth = { type: 'bearer', token: referToToken(flags.tokenEnv) } as const
  return new Map(servers.map(([name, settings]) => [name, { ...settings, auth }]))
}

async function initServers(file: string, servers: Map<string, ApiSettings>, flags: InitFlags): Promise<void> {
  const drafts = await draftServers(servers, path.dirname(file))
  const { writes = 'confirm', semantic = false } = flags
  const usesReadRules = writes !== 'deny'
  // A credential under an unusual name may have been copied as it is.
  const isPrivate = flags.from !== undefined
  createFile(file, renderServersTemplate(drafts, { writes, semantic, usesReadRules, isPrivate }), isPrivate)
  const settings = drafts.map((draft) => draft.settings)
  const describe = ({ name, finding, reads }: ServerDraft): Line[] => [
    [styled('bold', name), `  ${finding}`],
    ...(usesReadRules && isReviewable(reads)
      ? [
          '  By their names and descriptions, these tools only read, so rules in the file call them without asking. Check that this is so:',
          ...reads.map((read) => `    ${read}`),
        ]
      : []),
  ]
  const steps = [
    ...listSteps(settings, flags),
    ...(flags.from
      ? [`Take the other servers out of ${flags.from}, once you have copied any credentials from it.`]
      : []),
  ]
  print([
    styled('green', `Wrote ${file}`),
    ...drafts.flatMap(describe),
    ...(isPrivate ? [PRIVATE_NOTICE] : []),
    '',
    ...numberSteps(steps),
    ...stdioSnippets(file, listVariables(settings)),
  ])
}

async function initSpec(file: string, args: string[], flags: InitFlags): Promise<void> {
  const drafted = await draftApi(await readInput(args, flags))
  for (const warning of drafted.warnings) warn(warning)
  const draft = { ...drafted, settings: toSavedSettings(drafted, file) }
  const { writes = 'confirm', semantic = false } = flags
  const usesReadRules = isReviewable(draft.reads) && writes !== 'deny'
  const isPrivate = flags.kubeconfig !== undefined || hasCredentialInAddress(draft.settings)
  const options = { writes, semantic, usesReadRules, isPrivate }
  createFile(file, renderTemplate(draft, options), isPrivate)
  print([
    styled('green', `Wrote ${file}`),
    ...describeDraft(draft, options),
    '',
    ...numberSteps([
      ...(draft.settings.baseUrl ? [] : ['Fill in baseUrl: the spec does not say where the API is.']),
      ...listSteps(draft.settings, flags),
    ]),
    ...stdioSnippets(file, listVariables(draft.settings)),
  ])
}

export async function init(args: string[], flags: InitFlags): Promise<number> {
  const file = chooseFile(flags)
  if (flags.from !== undefined || flags.mcp || flags.graphql) await initServers(file, readServers(args, flags), flags)
  else await initSpec(file, args, flags)
  return 0
}
