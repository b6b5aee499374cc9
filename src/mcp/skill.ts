import type { Resource, ServerExtension } from '@modelcontextprotocol/server'
import { DIRECTORY_MIME_TYPE, SkillsExtension, skillEntry } from '@modelcontextprotocol/server/ext/skills'
import type { Caller } from '../common/caller.ts'
import { guideFiles, renderSkill, SKILL_NAME, skillDescription } from '../knowledge/skill.ts'
import type { PendingGateway } from './shared-state.ts'

const ROOT = `skill://${SKILL_NAME}`
const MANIFEST = 'SKILL.md'
const MARKDOWN = 'text/markdown'

const toUri = (file: string): string => `${ROOT}/${file}`

/** Lists the entries in the skill's root (`''`) or in one of its folders (`guides/`). */
function listFolder(folder: string, files: string[]): Resource[] {
  const below = files.filter((file) => file.startsWith(folder)).map((file) => file.slice(folder.length))
  return [...new Set(below.map((file) => file.split('/')[0] ?? ''))].map((name) => ({
    uri: toUri(folder + name),
    name,
    mimeType: below.includes(name) ? MARKDOWN : DIRECTORY_MIME_TYPE,
  }))
}

/**
 * Serves the skill that teaches an agent the APIs that `caller` may use.
 * It is generated on request, so the handshake does not wait for it and a reload takes effect at once.
 */
export function skillExtension(gateway: PendingGateway, caller: Caller): ServerExtension {
  const description = (): string => skillDescription(Object.keys(gateway.config.apis))
  const guides = async (): Promise<Map<string, string>> => {
    const knowledge = await (await gateway.opened).knowledge()
    return new Map([...guideFiles(knowledge.guides)].map(([file, { markdown }]) => [file, markdown]))
  }

  async function manifest(): Promise<string> {
    const opened = await gateway.opened
    const [{ apis = [] }, knowledge] = await Promise.all([opened.search({}, { caller }), opened.knowledge()])
    // Those who sign in to a shared gateway do not have its configuration.
    return renderSkill(gateway.config, apis, knowledge, gateway.config.http.auth ? undefined : 'FILE')
  }

  const entry = async (): ReturnType<typeof skillEntry> =>
    skillEntry(SKILL_NAME, { [MANIFEST]: await manifest(), ...Object.fromEntries(await guides()) })

  return new SkillsExtension({
    onWarning: ({ path, message }) => gateway.log('warn', message, { path }),
    source: {
      list: async () => ({ skills: [await entry()] }),
      get: async (uri) => (uri === toUri(MANIFEST) ? entry() : undefined),
      async read(uri) {
        if (!uri.startsWith(toUri(''))) return undefined
        const file = uri.slice(toUri('').length)
        const text = file === MANIFEST ? await manifest() : (await guides()).get(file)
        return text === undefined ? undefined : { text, mimeType: MARKDOWN }
      },
      async readDirectory(uri) {
        const folder = `${uri.replace(/\/$/, '')}/`
        if (!folder.startsWith(toUri(''))) return undefined
        const resources = listFolder(folder.slice(toUri('').length), [MANIFEST, ...(await guides()).keys()])
        return resources.length > 0 ? { resources } : undefined
      },
      listResources: async () => [
        { uri: toUri(MANIFEST), name: SKILL_NAME, description: description(), mimeType: MARKDOWN },
      ],
    },
  })
}
