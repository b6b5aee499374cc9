import fs from 'node:fs'
import path from 'node:path'
import { dump } from 'js-yaml'
import { ConfigError, errorMessage } from '../../common/errors.ts'
import { formatCount } from '../../common/values.ts'
import { DEFAULT_CONFIG_FILE } from '../../config/file.ts'
import { refuse } from '../../config/problem.ts'
import type { Config } from '../../config/schema.ts'
import { loadKnowledge } from '../../knowledge/load.ts'
import type { LoadedApi } from '../../loading/types.ts'
import { configuredSecrets } from '../../net/auth/secrets.ts'
import type { Flags } from '../flags.ts'
import { shellQuote } from '../init/clients.ts'
import { createBundle } from '../plugin/bundle.ts'
import { createPluginFiles, type PluginFiles } from '../plugin/plugin-files.ts'
import { findUnshareable, includesSecret } from '../plugin/unshareable.ts'
import { type ConfigSource, openConfigSource } from '../settings.ts'
import { print, styled } from '../terminal/output.ts'
import { listRequiredVariables } from '../variables.ts'
import { withOpenGateway } from '../with-gateway.ts'

/** Claude Code wants a plugin's name in kebab case. */
const toPluginName = (folder: string): string =>
  path
    .basename(folder)
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join('-') ?? 'keyhole'

/** Lists the credentials of every API, and the gateway's own. */
function listSecrets({ apis: settings, secret, http: { auth } }: Config, apis: LoadedApi[]): string[] {
  const schemes = new Map(apis.map(({ name, catalog }) => [name, catalog.info.securitySchemes]))
  const own = [secret, auth?.clientSecret, auth?.tokens.map(({ token }) => token)].flat()
  return [
    ...own.filter((value) => value !== undefined),
    ...Object.entries(settings).flatMap(([name, api]) => configuredSecrets(api, schemes.get(name) ?? [])),
  ]
}

/** Returns the configuration and its files as a plugin holds them, and what its users need to be told. */
async function bundleConfig(
  source: ConfigSource,
  config: Config,
  secrets: string[],
  apis: LoadedApi[],
): Promise<{ files: PluginFiles; notes: string[] }> {
  const { settings, copies, omitted } = createBundle(
    await source.readWritten(),
    config,
    apis,
    (await loadKnowledge(config)).files,
  )
  refuse(findUnshareable(settings, secrets, source.file ? path.dirname(source.file) : process.cwd()))
  const files: PluginFiles = new Map([...copies].map(([target, file]) => [target, fs.readFileSync(file)]))
  files.set(DEFAULT_CONFIG_FILE, dump(settings))
  const variables = listRequiredVariables(settings)
  const notes = [
    `Each user needs \`keyhole\` on their PATH${variables.length > 0 ? `, and these variables: ${variables.join(', ')}` : ''}.`,
    ...(omitted.length > 0 ? [`Left out, as they belong to this machine: ${omitted.join(', ')}.`] : []),
    `Read its ${DEFAULT_CONFIG_FILE} before you share it: a secret under an unusual name may have been missed.`,
  ]
  return { files, notes }
}

function writeFiles(folder: string, files: PluginFiles): void {
  const existing = [...files.keys()].find((file) => fs.existsSync(path.join(folder, file)))
  if (existing) {
    throw new ConfigError(
      `${path.join(folder, existing)} already exists, so nothing was written.\nRemove the old plugin's files, or name another folder.`,
    )
  }
  for (const [name, content] of files) {
    const file = path.join(folder, name)
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true })
      fs.writeFileSync(file, content, { flag: 'wx' })
    } catch (error) {
      throw new Error(`${file} could not be written, so the plugin is incomplete: ${errorMessage(error)}`)
    }
  }
}

export async function plugin([dir = '']: string[], flags: Flags): Promise<number> {
  if (flags.demo)
    throw new ConfigError('The demo’s address changes at each start, so it cannot be shared. Use --config or --spec.')
  const folder = path.resolve(dir)
  const name = toPluginName(folder)
  const source = await openConfigSource(flags)
  const config = await source.read()
  const apis = await withOpenGateway(config, (gateway) => gateway.loadAll())
  const secrets = listSecrets(config, apis)
  const { auth, publicUrl } = config.http
  const url = auth && publicUrl && `${publicUrl.replace(/\/+$/, '')}/mcp`
  const bundled = url
    ? { files: [], notes: [`It connects to ${url}.`] }
    : await bundleConfig(source, config, secrets, apis)
  const files = new Map([
    ...bundled.files,
    ...(await withOpenGateway(config, (gateway) => createPluginFiles(gateway, name, url))),
  ])
  for (const [file, content] of files) {
    if (!includesSecret(content.toString(), secrets)) continue
    throw new ConfigError(
      `The plugin's ${file} would hold one of your credentials, so nothing was written. Take it out of the original.`,
    )
  }
  writeFiles(folder, files)
  print([
    styled('green', `Wrote the plugin ${name} to ${folder} (${formatCount(files.size, 'file')})`),
    ...bundled.notes,
    '',
    styled('bold', 'To try it'),
    `  claude --plugin-dir ${shellQuote(folder)}`,
    '',
    styled('bold', 'To share it, push the folder as a git repository. Each user then enters in Claude Code'),
    '  /plugin marketplace add REPOSITORY',
    `  /plugin install ${name}@${name}`,
  ])
  return 0
}
