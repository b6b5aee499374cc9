import { asList, asNode, asText, asTexts, type Node } from '../../../catalog/coerce.ts'
import type { SpecContext } from './context.ts'

/** Resolves a URL against `base`, which is undefined for a spec from a file. */
export function absoluteUrl(written: string, base: string | undefined): string {
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(written) || written.startsWith('{')) return written
  if (base && URL.canParse(written, base)) {
    const url = new URL(written, base)
    return `${url.origin}${url.pathname}${written.includes('?') ? url.search : ''}`
  }
  return written.startsWith('//') ? `https:${written}` : written
}

/** Strictly, `api.example.com/v1` is a relative path, but authors always mean a host. */
function withScheme(written: string): string {
  if (/^(localhost|127\.0\.0\.1)(:\d+)?(\/|$)/.test(written)) return `http://${written}`
  return /^[a-z\d.-]+\.[a-z]{2,}(:\d+)?(\/|$)/i.test(written) ? `https://${written}` : written
}

export function readServers(servers: unknown, { url, warnings }: SpecContext): string[] {
  return asList(servers).flatMap((server) => {
    const written = asText(asNode(server).url ?? server)
    if (!written) return []
    const variables = asNode(asNode(server).variables)
    const filled = written.replace(/\{([^{}]+)\}/g, (placeholder, name: string) => {
      const variable = asNode(variables[name])
      const value = variable.default === '' ? '' : asText(variable.default ?? asList(variable.enum)[0])
      if (value === undefined) warnings.add('Server variables without a default need baseUrl to be set', written)
      return value ?? placeholder
    })
    return absoluteUrl(withScheme(filled), url).replace(/(?<=[^/])\/+$/, '')
  })
}

/** Converts Swagger 2's `schemes`, `host` and `basePath` to a list of servers, with HTTPS first. */
function swaggerServers(root: Node, url: string | undefined): unknown[] {
  const basePath = (asText(root.basePath) ?? '').replace(/^\/*/, '/')
  const templated = asNode(root['x-ms-parameterized-host'])
  const host = asText(root.host) ?? asText(templated.hostTemplate)
  if (!host) return url || basePath !== '/' ? [basePath] : []
  const address = `${host.replace(/\/+$/, '')}${basePath}`
  if (host.includes('://') || templated.useSchemePrefix === false) return [address]
  const listed = asTexts(root.schemes).map((scheme) => scheme.toLowerCase())
  const schemes = ['https', 'http'].filter((scheme) => listed.includes(scheme))
  return schemes.length > 0 ? schemes.map((scheme) => `${scheme}://${address}`) : [`//${address}`]
}

export function readRootServers(reading: SpecContext): string[] {
  const { root, url } = reading
  const listed = readServers(root.servers, reading)
  return [...new Set(listed.length > 0 ? listed : readServers(swaggerServers(root, url), reading))]
}
