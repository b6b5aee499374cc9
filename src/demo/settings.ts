import { createRequire } from 'node:module'
import path from 'node:path'
import type { ConfigInput } from '../config/schema.ts'
import { type DemoOptions, startDemoApi } from './server.ts'

/** The spec's own port. An approval is bound to its URL, so a run that is resumed by a later command needs the same. */
const USUAL_PORT = 4820

/** Starts the demo's server, and gives the configuration that puts it behind the gateway as `shop`. */
export async function demoSettings(options: DemoOptions = {}): Promise<ConfigInput> {
  const { url, apiKey } = await startDemoApi({ port: USUAL_PORT, ...options }).catch(() => startDemoApi(options))
  const specs = path.join(path.dirname(createRequire(import.meta.url).resolve('keyhole-mcp/package.json')), 'specs')
  return {
    apis: { shop: { spec: path.join(specs, 'demo.yaml'), baseUrl: url, auth: { type: 'apiKey', value: apiKey } } },
    recipes: path.join(specs, 'demo-recipes'),
    guides: path.join(specs, 'demo-guides'),
  }
}
