import { escapeVariables } from '../../config/expand.ts'
import { isHttpUrl } from '../../config/locations.ts'
import { findRootPath } from '../../loading/discovery/usual-paths.ts'
import type { LoadedApi } from '../../loading/types.ts'

/** Prefers the server that gave the spec. Otherwise it takes the spec's first server, over HTTPS if that is listed too. */
function chooseServer(listed: string[], specOrigin: string | undefined, specNeededAuth: boolean): string | undefined {
  const servers = listed.filter((server) => isHttpUrl(server) && URL.canParse(server))
  const [primary] = servers
  if (!primary) return undefined
  const atSpecOrigin = servers.find((server) => new URL(server).origin === specOrigin)
  if (atSpecOrigin) return atSpecOrigin
  // A server that accepted the credentials is the API, even if its spec names the vendor's cloud.
  if (specOrigin && specNeededAuth) return specOrigin + new URL(primary).pathname.replace(/\/$/, '')
  return servers.find((server) => server === primary.replace(/^http:/, 'https:')) ?? primary
}

/**
 * Returns the prefix of the given address, such as `/billing`, if the spec was found below it and no operation's path has
 * it. A proxy probably strips that prefix, and calls without it would go to whatever else the host serves.
 */
function findProxyPrefix({ catalog, foundAt }: LoadedApi, given: URL): string | undefined {
  const prefix = findRootPath(given)
  if (!prefix || !foundAt?.startsWith(`${given.origin}${prefix}/`)) return undefined
  return catalog.routes.some(({ path }) => path.startsWith(prefix)) ? undefined : prefix
}

/** Chooses the `baseUrl` to write. `given` is the address that the user gave for the spec, unless that is a file. */
export function chooseBaseUrl(
  api: LoadedApi,
  given: URL | undefined,
  specNeededAuth: boolean,
): { baseUrl?: string; warning?: string } {
  const server = chooseServer(api.catalog.info.servers, given?.origin, specNeededAuth)
  if (!server) return {}
  const baseUrl = escapeVariables(server)
  if (!given || !api.foundAt) return { baseUrl }
  if (new URL(server).origin !== given.origin) {
    const warning = `The spec sends calls to ${server}, and not to ${given.origin}. If that is wrong, change baseUrl.`
    return { baseUrl, warning }
  }
  const prefix = server === given.origin ? findProxyPrefix(api, given) : undefined
  if (!prefix) return { baseUrl }
  const warning = `The spec names no base path, so calls go to ${server}${prefix}. If they get a 404, set baseUrl to ${server}.`
  return { baseUrl: escapeVariables(server + prefix), warning }
}
