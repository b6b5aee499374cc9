import { type McpServer, type Resource, ResourceNotFoundError, ResourceTemplate } from '@modelcontextprotocol/server'
import type { Caller } from '../common/caller.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { toCaller } from './shared-state.ts'

/** The resources under `keyhole://NAME/`. */
interface ResourceKind {
  name: string
  template: ResourceTemplate
  metadata: { description: string; mimeType: string }
  read(key: string, caller: Caller): Promise<string | undefined>
}

const toUri = (kind: string, key: string): string => `keyhole://${kind}/${encodeURIComponent(key)}`

export const resultUri = (id: string): string => toUri('result', id)

function decodeKey(key: string): string {
  try {
    return decodeURIComponent(key)
  } catch {
    return key
  }
}

function resourceKinds(gateway: OpenGateway): ResourceKind[] {
  const apis = (): Resource[] => Object.keys(gateway.config.apis).map((name) => ({ name, uri: toUri('api', name) }))
  const guides = async (): Promise<Resource[]> =>
    (await gateway.knowledge()).guides.map(({ name, title }) => ({ name, title, uri: toUri('guide', name) }))
  return [
    {
      name: 'api',
      template: new ResourceTemplate('keyhole://api/{name}', { list: () => ({ resources: apis() }) }),
      metadata: { description: "An API's purpose and its groups of operations", mimeType: 'application/json' },
      read: async (api, caller) =>
        Object.hasOwn(gateway.config.apis, api) ? JSON.stringify(await gateway.search({ api }, { caller })) : undefined,
    },
    {
      name: 'guide',
      template: new ResourceTemplate('keyhole://guide/{name}', { list: async () => ({ resources: await guides() }) }),
      metadata: { description: 'A guide from the team that runs this gateway', mimeType: 'text/markdown' },
      read: async (name) => (await gateway.knowledge()).guides.find((guide) => guide.name === name)?.markdown,
    },
    {
      name: 'result',
      template: new ResourceTemplate('keyhole://result/{id}', { list: undefined }),
      metadata: { description: 'The whole of a result that was cut', mimeType: 'application/json' },
      read: (id, { user }) => gateway.keptResult(user, id),
    },
  ]
}

export function registerResources(server: McpServer, gateway: OpenGateway): void {
  for (const { name, template, metadata, read } of resourceKinds(gateway)) {
    server.registerResource(name, template, metadata, async ({ href, pathname }, _, { http }) => {
      const text = await read(decodeKey(pathname.slice(1)), toCaller(http?.authInfo))
      if (text === undefined) throw new ResourceNotFoundError(href)
      return { contents: [{ uri: href, mimeType: metadata.mimeType, text }] }
    })
  }
}
