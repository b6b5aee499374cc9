import { createRequire } from 'node:module'
import path from 'node:path'
import type { ConfigInput } from '../config/schema.ts'
import { type DemoApi, type DemoOptions, startDemoApi } from './server.ts'

/** The first is the spec's port. An approval is tied to its URL, so resuming a run needs the same port again. */
const PREFERRED_PORTS = [4820, 4821, 4822, 4823]

async function startOnFreePort(options: DemoOptions): Promise<DemoApi> {
  for (const port of PREFERRED_PORTS) {
    const demo = await startDemoApi({ ...options, port }).catch(() => undefined)
    if (demo) return demo
  }
  return startDemoApi(options)
}

/** Starts the demo's server, and returns the configuration that puts it behind the gateway as `shop`. */
export async function demoSettings(options: DemoOptions = {}): Promise<ConfigInput> {
  const { url, apiKey } = await startOnFreePort(options)
  // A company's proxy cannot reach this machine's loopback.
  process.env.no_proxy = [process.env.no_proxy ?? process.env.NO_PROXY, new URL(url).host].filter(Boolean).join(',')
  const specs = path.join(path.dirname(createRequire(import.meta.url).resolve('keyhole-mcp/package.json')), 'specs')
  return {
    apis: { shop: { spec: path.join(specs, 'demo.yaml'), baseUrl: url, auth: { type: 'apiKey', value: apiKey } } },
    recipes: path.join(specs, 'demo-recipes'),
    guides: path.join(specs, 'demo-guides'),
  }
}
