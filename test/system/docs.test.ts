import { execFile } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import { load } from 'js-yaml'
import { expect, onTestFinished, test, vi } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { startDemoApi } from '../../dist/src/demo/server.js'
import { createGateway } from '../../dist/src/index.js'
import { BIN, keyhole, ROOT, SYSTEM_NODE, scratch } from '../support/scene.ts'

const run = promisify(execFile)
const DEMO_SPEC = path.join(ROOT, 'specs/demo.yaml')
const read = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8')
const listFiles = (folder, extension) =>
  fs
    .readdirSync(path.join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`)
const docs = listFiles('docs', '.md')
const rootPages = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'AGENTS.md']
const pages = [...rootPages, 'specs/README.md', ...docs]

/** These guides build on their own files, so each has a test of its own. */
const TESTED_ELSEWHERE = ['docs/guides/curating.md', 'docs/guides/tutorial.md']

function examples(language) {
  const found = pages
    .filter((page) => !TESTED_ELSEWHERE.includes(page))
    .flatMap((page) =>
      [...read(page).matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)].map(([, kind, code]) => ({ page, kind, code })),
    )
    .filter(({ kind }) => kind === language)
  expect(found.length).toBeGreaterThan(0)
  return found
}

function stubVariables(code) {
  for (const [, variable] of code.matchAll(/\$\{(\w+)\}/g)) vi.stubEnv(variable, 'made-up-value-of-a-fair-length-12345')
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
  expect(commands.length).toBeGreaterThan(8)
  const script = ['set -ex', 'keyhole() { "$NODE" "$BIN" "$@"; }', ...commands].join('\n')
  await run('sh', ['-c', script], { cwd: dir, env: { ...env, NODE: SYSTEM_NODE, BIN } })
})

test('every configuration of an OpenAPI API loads', async () => {
  scratch()
  for (const { page, code } of examples('yaml')) {
    stubVariables(code)
    const example = load(code)
    const config = example.rules ? { apis: { shop: example } } : { apis: { shop: {} }, ...example }
    for (const api of Object.values(config.apis)) api.spec = DEMO_SPEC
    const gateway = await createGateway(config)
    expect((await gateway.search({ query: 'list orders' })).hits[0].op, page).toBe('GET /orders')
    await gateway.close()
  }
})

test.each(['mcp', 'graphql'])('every configuration with %s parses', (kind) => {
  for (const { page, code } of examples(`yaml ${kind}`)) {
    stubVariables(code)
    const example = load(code)
    for (const api of Object.values(example.apis)) expect(api, page).toHaveProperty(kind)
    expect(() => parseConfig(example, ROOT), page).not.toThrow()
  }
})

test('the sample search answer is what its command prints', async () => {
  const [, query, flags, sample] = read('docs/reference/search.md').match(
    /^keyhole search --demo "(.*)" (.*)\n```\n\n```json answer\n([^`]*)```/m,
  )
  const { stdout } = await keyhole(scratch(), ['search', '--demo', query, ...flags.split(' ')])
  expect(JSON.parse(stdout)).toEqual(JSON.parse(sample))
})

test('every message that troubleshooting quotes is in the source', () => {
  const source = listFiles('src', '.ts').map(read).join('\n')
  const messages = [...read('docs/troubleshooting.md').matchAll(/^### "(.*)"$/gm)].map(([, message]) => message)
  expect(messages.length).toBeGreaterThan(10)
  expect(messages.flatMap((message) => message.split('…')).filter((part) => !source.includes(part))).toEqual([])
})

test('the README links to every page', () => {
  expect(docs.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([])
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
