import fs from 'node:fs'
import path from 'node:path'
import { ConfigError, errorMessage } from '../../common/errors.ts'
import { formatCount } from '../../common/values.ts'
import { DEFAULT_CONFIG_FILE, findConfigFile } from '../../config/file.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { toApiName } from '../../config/names.ts'
import { parseConfig } from '../../config/parse.ts'
import type { ApiConfig } from '../../config/schema.ts'
import { loadApis } from '../../loading/load-apis.ts'
import { DEFAULT_API_NAME, type Flags, splitName, withFlags } from '../flags.ts'
import { stdioSnippets } from '../init/clients.ts'
import { renderTemplate } from '../init/template.ts'
import { print, styled } from '../terminal/output.ts'
import { showProgress } from '../terminal/progress.ts'

const FILLER_WORD = /^(the|an?|my|demo|sample|swagger|openapi|odata|service|for|rest|web|public|apis?|v?\d.*)$/

/** For example, `GitHub v3 REST API` becomes `github`. */
function nameFromTitle(title: string): string {
  const withoutAccents = title.normalize('NFKD').replace(/\p{M}/gu, '')
  const words = withoutAccents.toLowerCase().match(/[a-z\d]{2,24}/g) ?? []
  return toApiName(words.find((word) => !FILLER_WORD.test(word)) ?? DEFAULT_API_NAME)
}

function relativeLocation(folder: string, spec: string): string {
  if (isHttpUrl(spec)) return spec
  const relative = path.relative(folder, spec).replaceAll(path.sep, '/')
  if (path.isAbsolute(relative) || relative.startsWith('../../')) return spec
  return relative.startsWith('../') ? relative : `./${relative}`
}

function createFile(file: string, text: string): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true })
    fs.writeFileSync(file, text, { flag: 'wx' })
  } catch (error) {
    throw new Error(`${file} could not be written: ${errorMessage(error)}`)
  }
}

export async function init(args: string[], flags: Flags): Promise<number> {
  const [source, ...more] = [...args, ...(flags.spec ?? [])]
  if (source === undefined || more.length > 0) throw new ConfigError('Name one spec: keyhole init [NAME=]FILE|URL')
  const file = path.resolve(flags.config ?? findConfigFile() ?? DEFAULT_CONFIG_FILE)
  if (/\.json$/i.test(file) && flags.config) {
    throw new ConfigError('init writes YAML, for its comments. Name a .yaml file.')
  }
  if (fs.existsSync(file)) {
    throw new ConfigError(
      `${file} already exists, and was left as it is.\nAdd the API to it, or name another file with --config.`,
    )
  }
  const settings = withFlags({}, { ...flags, spec: [source] })
  const config = parseConfig(settings)
  // This reads the unexpanded flags, because a variable's value must not end up in the file.
  const [api] = Object.values(settings.apis as Record<string, Partial<ApiConfig> & { spec: string }>)
  const [loaded] = await loadApis(config, { onLoading: showProgress })
  if (!api || !loaded) throw new ConfigError(`${source} did not load.`)
  const { info, size } = loaded.catalog
  const name = splitName(source).name ?? nameFromTitle(info.title)
  const { baseUrl, headers = {} } = api
  const spec = relativeLocation(path.dirname(file), api.spec)
  const { text, variables } = renderTemplate({
    name,
    spec,
    info,
    baseUrl,
    headers,
    writes: config.writes,
    semantic: config.search.semantic,
  })
  createFile(file, text)

  const unset = variables.filter((variable) => !process.env[variable])
  const steps = [
    ...(baseUrl || info.servers.some(isHttpUrl) ? [] : ['Fill in baseUrl: the spec does not say where the API is.']),
    ...(unset.length > 0 ? [`Set ${unset.join(' and ')} in the environment, here and where your client starts.`] : []),
    `Run \`keyhole check${flags.config ? ` --config ${flags.config}` : ''}\`.`,
    'Add Keyhole to your client.',
  ]
  print([
    styled('green', `Wrote ${file}`),
    `${info.title} has ${formatCount(size, 'operation')}. Scripts call it as \`${name}\`.`,
    '',
    ...steps.map((step, index) => `${index + 1}. ${step}`),
    ...stdioSnippets(file, variables),
  ])
  return 0
}
