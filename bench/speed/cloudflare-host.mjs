import fs from 'node:fs'
import path from 'node:path'
import { Miniflare, Response } from 'miniflare'

const [spec, base, bundle] = process.argv.slice(2)

const miniflare = new Miniflare({
  modules: true,
  scriptPath: bundle,
  modulesRoot: path.dirname(bundle),
  compatibilityDate: '2026-01-01',
  compatibilityFlags: ['nodejs_compat'],
  host: '127.0.0.1',
  // Without this, Miniflare asks Cloudflare about the machine's location.
  cf: false,
  workerLoaders: { LOADER: {} },
  bindings: { BASE: base },
  serviceBindings: { SPEC: () => new Response(fs.readFileSync(spec)) },
})
process.on('disconnect', () => miniflare.dispose().finally(() => process.exit()))
process.send(String(await miniflare.ready))
