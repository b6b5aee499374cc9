import { openCatalog } from '../catalog/compiled.ts'
import { cacheFile, digest, jsonSection, parseSection, readSections, writeSections } from '../common/cache-files.ts'
import { NO_USER } from '../common/caller.ts'
import { buildIndex } from '../search/ranking/indexing/build-index.ts'
import { once } from '../search/ranking/memoize.ts'
import { compileDescription } from '../sources/mcp/catalog.ts'
import { createHttpConnector } from '../sources/mcp/http.ts'
import { ObservedShapes } from '../sources/mcp/observed-shapes.ts'
import { McpServer } from '../sources/mcp/server.ts'
import { createMcpSource } from '../sources/mcp/source.ts'
import { createStdioConnector } from '../sources/mcp/stdio.ts'
import type { ServerDescription } from '../sources/mcp/tools.ts'
import type { ApiLoader, LoadedApi, LoaderContext } from './types.ts'

/** Raise this when `ServerDescription` changes, so that older cache files are passed over. */
const CACHE_VERSION = 1

/** Serves an MCP server's cached tool list until the server has given its own. */
export function createMcpLoader(context: LoaderContext, mcp: NonNullable<LoaderContext['config']['mcp']>): ApiLoader {
  const { name, config, limits, users, onLoading, onLoaded } = context
  const isCommand = typeof mcp !== 'string'
  const serverId = [CACHE_VERSION, mcp, config.auth, config.headers, config.socket]
  const file = cacheFile(serverId, 'tools')
  const shapes = new ObservedShapes(serverId)
  let current: { json: Uint8Array; api: LoadedApi } | undefined

  function open(json: Uint8Array): LoadedApi {
    const bytes = compileDescription(name, parseSection<ServerDescription>(json))
    const catalog = openCatalog(bytes)
    const index = once(() => buildIndex(catalog))
    current = {
      json,
      api: { name, catalog, index, files: [], isRemote: true, downloadWarnings: [], getDigest: () => digest(bytes) },
    }
    return current.api
  }

  function update(description: ServerDescription): void {
    // Some servers list their tools in another order each time.
    const json = jsonSection({
      ...description,
      tools: description.tools.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
    })
    if (current && Buffer.compare(current.json, json) === 0) return
    writeSections(file, [json])
    onLoaded(open(json))
  }

  const connector = isCommand
    ? createStdioConnector(config, mcp, limits)
    : createHttpConnector(config, mcp, limits, users)
  const server = new McpServer(connector, limits, update)
  return {
    isPerUser: !isCommand,
    startsProcess: isCommand,
    async loadLocally() {
      const [json] = readSections(file, [0]) ?? []
      return json && open(json)
    },
    async load(user = NO_USER) {
      onLoading('Listing the tools of')
      await server.refresh(user)
      return current?.api as LoadedApi
    },
    createSource: ({ catalog }) => createMcpSource({ ...context, catalog, server, shapes }),
    close: () => server.close(),
  }
}
