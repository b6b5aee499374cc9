import fs from 'node:fs'
import path from 'node:path'
import { isHttpUrl } from '../../config/locations.ts'
import type { ApiConfig, Config } from '../../config/schema.ts'
import { isPem } from '../../config/tls.ts'
import type { LoadedApi } from '../../loading/types.ts'

type Settings = Record<string, unknown>

/** A configuration that works from any folder, and the files that it needs. */
export interface Bundle {
  settings: Settings
  /** The original of each file, by its path in the plugin. */
  copies: Map<string, string>
  /** The keys that were left out. */
  omitted: string[]
}

/** These describe one machine or one deployment. */
const LOCAL_KEYS = ['audit', 'files', 'http', 'secret', 'store']

const isInside = (folder: string, file: string): boolean => file.startsWith(path.join(folder, path.sep))

const isFile = (file: string): boolean => fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false

function findCommonFolder(files: string[]): string {
  let folder = path.dirname(files[0] ?? '')
  while (folder !== path.dirname(folder) && !files.every((file) => isInside(folder, file)))
    folder = path.dirname(folder)
  return folder
}

/** `written` are the unexpanded settings of `config`, and `knowledgeFiles` its recipes and guides. */
export function createBundle(written: Settings, config: Config, apis: LoadedApi[], knowledgeFiles: string[]): Bundle {
  const copies = new Map<string, string>()
  function addCopy(file: string, from: string, to: string): string {
    const target = path.posix.join(to, ...path.relative(from, file).split(path.sep))
    copies.set(target, file)
    return `./${target}`
  }

  function bundleApi(name: string, files: string[] = []): Settings {
    const api = { ...(written.apis as Record<string, Settings>)[name] }
    const { spec, overlay, tls } = config.apis[name] as ApiConfig
    // The files keep their places relative to each other, so that references between them still work.
    const existing = files.filter(isFile)
    const root = findCommonFolder(existing)
    const targets = new Map(existing.map((file) => [file, addCopy(file, root, `apis/${name}`)]))
    if (spec && !isHttpUrl(spec)) api.spec = targets.get(spec)
    // A URL is kept as it is written, since it may hold a variable.
    const writtenOverlays = [api.overlay].flat().filter(Boolean)
    if (overlay.length > 0) api.overlay = overlay.map((file, at) => targets.get(file) ?? writtenOverlays[at])
    // Only the certificates are taken, because the same file may hold a key.
    if (tls?.ca) api.tls = { ...(api.tls as Settings), ca: readCertificates(tls.ca) }
    return api
  }

  const settings = Object.fromEntries(Object.entries(written).filter(([key]) => !LOCAL_KEYS.includes(key)))
  const filesByApi = new Map(apis.map(({ name, files }) => [name, files]))
  settings.apis = Object.fromEntries(
    Object.keys(config.apis).map((name) => [name, bundleApi(name, filesByApi.get(name))]),
  )
  if (written.search) settings.search = { semantic: config.search.semantic }
  for (const key of ['recipes', 'guides'] as const) {
    const folder = config[key] ?? ''
    const files = folder ? knowledgeFiles.filter((file) => isInside(folder, file) && isFile(file)) : []
    for (const file of files) addCopy(file, folder, key)
    if (files.length > 0) settings[key] = `./${key}`
    else delete settings[key]
  }
  const omitted = [...LOCAL_KEYS.filter((key) => written[key]), ...(config.search.modelDir ? ['search.modelDir'] : [])]
  return { settings, copies, omitted }
}

function readCertificates(ca: string): string {
  const pem = isPem(ca) ? ca : fs.readFileSync(ca, 'utf8')
  return (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []).join('\n')
}
