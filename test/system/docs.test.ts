import { execFile } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import { load } from 'js-yaml'
import { expect, onTestFinished, test, vi } from 'vitest'
import { startDemoApi } from '../../dist/src/demo/server.js'
import { createGateway } from '../../dist/src/index.js'
import { BIN, ROOT, SYSTEM_NODE, scratch } from '../support/scene.ts'

const run = promisify(execFile)
const DEMO_SPEC = path.join(ROOT, 'specs/demo.yaml')
const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8')
const docs = fs.readdirSync(path.join(ROOT, 'docs')).filter((name) => name.endsWith('.md'))
const rootPages = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'AGENTS.md']
const pages = [...rootPages, 'specs/README.md', ...docs.map((name) => `docs/${name}`)]

/** The walk through docs/curating.md builds on its own files, so it has a test of its own. */
function examples(language) {
  const found = pages
    .filter((page) => page !== 'docs/curating.md')
    .flatMap((page) =>
      [...read(page).matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)].map(([, kind, code]) => ({ page, kind, code })),
    )
    .filter(({ kind }) => kind === language)
  expect(found.length).toBeGreaterThan(0)
  return found
}

test('every script runs on the demo', async () => {
  scratch()
  const demo = await startDemoApi()
  onTestFinished(() => demo.close())
  const shop = { spec: DEMO_SPEC, baseUrl: demo.url, auth: { type: 'apiKey', value: demo.apiKey } }
  const gateway = await createGateway({ apis: { shop } })
  onTestFinished(() => gateway.close())
  for (const { page, code } of examples('js')) {
    const { status, error, hint } = await gateway.execute({ code })
    expect({ page, status, error, hint }).toEqual({ page, status: 'ok' })
  }
})

test('the library’s example prints what it should', async () => {
  const [{ code }] = examples('js library')
  const { stdout } = await run(SYSTEM_NODE, ['--input-type=module', '-e', code], { cwd: ROOT, env: scratch().env })
  expect(stdout).toMatch(/^DELETE \/coupons\/\{code\} needs_approval[\s\S]*declined\n$/)
})

test('every command on the demo succeeds', { timeout: 300_000 }, async () => {
  const { dir, env, write } = scratch()
  write('specs/demo.yaml', fs.readFileSync(DEMO_SPEC))
  const lines = examples('sh').flatMap(({ code }) => code.split('\n'))
  const commands = lines.filter((line) => /(^|\| )keyhole .*(--demo|demo\.yaml)/.test(line))
  expect(commands.length).toBeGreaterThan(10)
  const script = ['set -ex', 'keyhole() { "$NODE" "$BIN" "$@"; }', ...commands].join('\n')
  await run('sh', ['-c', script], { cwd: dir, env: { ...env, NODE: SYSTEM_NODE, BIN } })
})

test('every configuration and overlay loads', async () => {
  const { write } = scratch()
  for (const { page, code } of examples('yaml')) {
    for (const [, variable] of code.matchAll(/\$\{(\w+)\}/g))
      vi.stubEnv(variable, 'made-up-value-of-a-fair-length-12345')
    const example = load(code)
    const part = example.overlay ? { overlay: write('overlay.yaml', code) } : example.rules && example
    const config = part ? { apis: { shop: part } } : { apis: { shop: {} }, ...example }
    for (const api of Object.values(config.apis)) api.spec = DEMO_SPEC
    const gateway = await createGateway(config)
    expect((await gateway.search({ query: 'list orders' })).hits[0].op, page).toBe('GET /orders')
    await gateway.close()
  }
})

test('every link leads to a file and a heading that exist', () => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? path.join(path.dirname(page), file) : page
      if (!fs.existsSync(path.join(ROOT, target))) return [`${page}: ${link}`]
      const headings = anchor && [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => slug(heading))
      return !anchor || headings.includes(anchor) ? [] : [`${page}: ${link}`]
    }),
  )
  expect(broken).toEqual([])
})
