import { execFile } from 'node:child_process'
import path from 'node:path'
import { expect, test } from 'vitest'
import { serve, site } from '../support/mcp.ts'
import { scratch } from '../support/scene.ts'

const CONFORMANCE = path.join(import.meta.dirname, 'node_modules/@modelcontextprotocol/conformance/dist/index.js')
const IN_BOTH_ERAS = ['tools-list', 'resources-list', 'dns-rebinding-protection', 'server-sse-multiple-streams']

/** Every server scenario that needs none of the suite's own fixture tools. */
const SCENARIOS = {
  '2025-11-25': [...IN_BOTH_ERAS, 'server-initialize', 'server-session-lifecycle', 'ping'],
  '2026-07-28': [
    ...IN_BOTH_ERAS,
    'http-header-validation',
    'sep-2164-resource-not-found',
    'sep-2640-skills-directory',
    'sep-2640-skills-enumeration',
    'sep-2640-skills-manifest',
  ],
}

const cases = Object.entries(SCENARIOS).flatMap(([version, names]) => names.map((name) => [name, version]))

test.each(cases)('%s passes at %s', async (scenario, version) => {
  const files = scratch()
  files.write('guides/units.md', '# Units\n\nPrices are in cents.')
  const { url } = await serve(await site({ files, config: { guides: 'guides' } }))
  const args = [CONFORMANCE, 'server', '--url', url, '--scenario', scenario, '--spec-version', version, '--force']
  const [failure, output] = await new Promise((resolve) =>
    execFile(process.execPath, args, { cwd: files.dir }, (error, stdout) => resolve([error, stdout])),
  )
  expect(output).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed/)
  expect(failure).toBeNull()
})
