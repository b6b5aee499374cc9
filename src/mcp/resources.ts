import { type McpServer, type Resource, ResourceNotFoundError, ResourceTemplate } from '@modelcontextprotocol/server'
import type { Caller } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { FILE_URI_PREFIX } from '../pages/run-view-data.ts'
import { explainKeptLimits } from '../runs/journal/kept-limits.ts'
import { type PendingGateway, toCaller } from './shared-state.ts'

type Content = { mimeType: string } & ({ text: string } | { blob: string })

/** The resources under `keyhole://NAME/`. */
interface ResourceKind {
  name: string
  template: ResourceTemplate
  metadata: { description: string; mimeType?: string }
  /** They last only for a time, so the error for a missing one says why it may be gone. */
  isKept?: boolean
  /** Returns text of the kind's own media type, or content with its type. */
  read(gateway: OpenGateway, key: string, caller: Caller): Promise<string | Content | undefined>
}

const toUri = (kind: string, key: string): string => `keyhole://${kind}/${encodeURIComponent(key)}`

export const toResultUri = (id: string): string => toUri('result', id)

function decodeKey(key: string): string {
  try {
    return decodeURIComponent(key)
  } catch {
    return key
  }
}

function resourceKinds(pending: PendingGateway): ResourceKind[] {
  const apis = (): Resource[] => Object.keys(pending.config.apis).map((name) => ({ name, uri: toUri('api', name) }))
  const guides = async (): Promise<Resource[]> =>
    (await (await pending.opened).knowledge()).guides.map(({ name, title }) => ({
      name,
      title,
      uri: toUri('guide', name),
    }))
  return [
    {
      name: 'api',
      template: new ResourceTemplate('keyhole://api/{name}', { list: () => ({ resources: apis() }) }),
      metadata: { description: "An API's purpose and its groups of operations", mimeType: 'application/json' },
      read: async (gateway, api, caller) =>
        Object.hasOwn(gateway.config.apis, api) ? JSON.stringify(await gateway.search({ api }, { caller })) : undefined,
    },
    {
      name: 'guide',
      template: new ResourceTemplate('keyhole://guide/{name}', { list: async () => ({ resources: await guides() }) }),
      metadata: { description: 'A guide from the team that runs this gateway', mimeType: 'text/markdown' },
      read: async (gateway, name) => (await gateway.knowledge()).guides.find((guide) => guide.name === name)?.markdown,
    },
    {
      name: 'result',
      isKept: true,
      template: new ResourceTemplate('keyhole://result/{id}', { list: undefined }),
      metadata: { description: 'The whole of a result that was cut', mimeType: 'application/json' },
      read: (gateway, id, { user }) => gateway.keptResult(user, id),
    },
    {
      name: 'file',
      isKept: true,
      template: new ResourceTemplate(`${FILE_URI_PREFIX}{id}`, { list: undefined }),
      metadata: { description: 'A file that a script handed to the user' },
      async read(gateway, id, { user }) {
        const file = await gateway.getRunStore(user).readFile(id)
        if (!file) return undefined
        const { mimeType, text, base64 = '' } = file
        return text === undefined ? { mimeType, blob: base64 } : { mimeType, text }
      },
    },
  ]
}

export function registerResources(server: McpServer, gateway: PendingGateway): void {
  for (const { name, template, metadata, isKept, read } of resourceKinds(gateway)) {
    server.registerResource(name, template, metadata, async ({ href, pathname }, _, { http }) => {
      const found = await read(await gateway.opened, decodeKey(pathname.slice(1)), toCaller(http?.authInfo))
      if (found === undefined) {
        const explained = isKept && `Resource not found: ${href}. ${explainKeptLimits(gateway.config.limits)}`
        throw new ResourceNotFoundError(href, explained || undefined)
      }
      const content = typeof found === 'string' ? { mimeType: metadata.mimeType, text: found } : found
      return { contents: [{ uri: href, ...content }] }
    })
  }
}
