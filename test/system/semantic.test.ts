// These download the real model, once, from Hugging Face or HF_ENDPOINT.
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { loadKnowledge } from '../../dist/src/knowledge/load.js'
import { loadSpec } from '../../dist/src/loading/load-spec.js'
import { BackgroundIndex, loadSemanticIndex } from '../../dist/src/search/semantic/semantic-index.js'
import { shop } from '../support/gateway.ts'
import { connect, serve, site } from '../support/mcp.ts'
import { keyhole, scratch, specWith, upstream } from '../support/scene.ts'
import { createDeferred } from '../support/time.ts'

// Indexing has the lowest priority, so it is slow beside other tests.
vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 })

const modelDir = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-model-'))
const config = { search: { semantic: true, modelDir } }
const listing = (names) => Object.fromEntries(names.map((name) => [`GET /${name}`, { summary: `List ${name}` }]))
const operations = listing(['invoices', 'warehouses', 'physicians', 'coupons', 'currencies'])

beforeAll(async () => {
  vi.stubEnv('KEYHOLE_HOME', modelDir)
  await loadSemanticIndex([], undefined, { modelDir })
  vi.unstubAllEnvs()
})
afterAll(() => fs.rmSync(modelDir, { recursive: true }))

const loadShop = (files, served) =>
  Promise.all([
    loadSpec('shop', parseConfig({ apis: { shop: { spec: files.write('spec.json', specWith(served)) } } }).apis.shop),
  ])

/** Waits for the gateway's vectors, and gives the number of texts that had to be embedded for them. */
async function countEmbedded(gateway) {
  let total = 0
  await gateway.prepareSearch({ onProgress: (step) => (total = Number(/ of (\d+)$/.exec(step)[1])) })
  return total
}

test('operations, recipes and guides are near to texts of the same meaning', async () => {
  const files = scratch()
  const apis = await loadShop(files, operations)
  files.write('guides/rules.md', '# Rules\n\n## Refunds\n\nPay within a week.\n\n## Parking\n\nUse the north gate.')
  files.write('recipes/book-visit.js', "export const description = 'Schedule an appointment'\nexport default () => 1")
  const settings = { apis: { shop: { spec: 'spec.json' } }, guides: 'guides', recipes: 'recipes' }
  const knowledge = await loadKnowledge(parseConfig(settings, files.dir))
  const index = await loadSemanticIndex(apis, knowledge, { modelDir })
  const [doctors, ...others] = await index.compare([
    'show all doctors',
    'get money back',
    'where to leave my car',
    'arrange a meeting',
  ])
  expect(doctors.findNearest({ ...apis[0] }, 1)).toEqual([2])
  const { mean, deviation } = doctors.getDistribution(apis[0])
  expect(doctors.toOperation(apis[0], 2)).toBeGreaterThan(mean + 1.5 * deviation)
  const entries = [...knowledge.guides[0].sections, ...knowledge.recipes]
  const nearest = others.map((text) => entries.toSorted((a, b) => text.toKnowledge(b) - text.toKnowledge(a))[0])
  expect(nearest.map(({ heading, name }) => heading ?? name)).toEqual(['Refunds', 'Parking', 'book-visit'])
})

test('any text can be compared', async () => {
  const apis = await loadShop(scratch(), operations)
  const index = await loadSemanticIndex(apis, undefined, { modelDir })
  const compared = await index.compare(['', '\0\ud800', '医生 🩺', '! '.repeat(100_000)])
  expect(compared.map((text) => Math.abs(text.toOperation(apis[0], 0)) < 1)).toEqual([true, true, true, true])
})

test('with everything on disk, the first comparison waits for it to load', async () => {
  const { files, file } = await site({ operations, config })
  expect((await keyhole(files, ['check', '--config', file])).status).toBe(0)
  const apis = await loadShop(files, operations)
  const index = new BackgroundIndex(apis, { recipes: [], guides: [] }, { modelDir })
  onTestFinished(() => index.close())
  expect((await index.compare(['show all doctors']))[0].findNearest(apis[0], 1)).toEqual([2])
})

test('several commands download at once, show progress, and leave a model that needs no hub', async () => {
  const hub = await upstream(({ url }) => ({
    body: fs.readFileSync(path.join(modelDir, url.replace(/^.*[\da-f]{40}/, ''))),
  }))
  const { files, file } = await site({ operations })
  files.env.HF_ENDPOINT = hub.url
  const check = () => keyhole(files, ['check', '--semantic', '--config', file])
  const results = await Promise.all([check(), check()])
  expect(results.map(({ status }) => status)).toEqual([0, 0])
  expect(results.map(({ stderr }) => stderr).join()).toContain('Downloading the search model')
  hub.requests.length = 0
  expect([await check(), hub.requests]).toMatchObject([{ status: 0, stderr: '' }, []])
})

test('a reload embeds only the operations that changed', async () => {
  const scene = await site({ operations, config })
  const { gateway } = await serve(scene)
  expect(await countEmbedded(gateway)).toBe(5)
  await gateway.reload(parseConfig(scene.settings))
  expect(await countEmbedded(gateway)).toBe(0)
  scene.files.write('spec.json', specWith({ ...listing(['nurses']), ...operations }))
  await gateway.reload(parseConfig(scene.settings))
  expect(await countEmbedded(gateway)).toBe(1)
})

test('closing midway keeps what was done', async () => {
  const many = listing(Array.from({ length: 2000 }, (_, i) => `kind${i}`))
  const files = scratch()
  /** Closes a gateway once it has embedded something, and gives the number of texts that it lacked at first. */
  async function indexBriefly() {
    const { gateway } = await shop({ files, operations: many, config })
    const begun = createDeferred()
    const onProgress = (step) => / [1-9]\d* of /.test(step) && begun.resolve(Number(/\d+$/.exec(step)))
    const total = await Promise.race([begun.promise, gateway.prepareSearch({ onProgress })])
    await gateway.close()
    return total
  }
  expect(await indexBriefly()).toBe(2000)
  expect(await indexBriefly()).toBeLessThan(2000)
})

test('search finds an operation by a word that the spec never uses', async () => {
  const { gateway } = await shop({ operations, config })
  await gateway.prepareSearch()
  expect((await gateway.search({ query: 'show all doctors' })).hits[0]?.op).toBe('GET /physicians')
})

test('after check, a server’s first search ranks by meaning', async () => {
  const scene = await site({ operations, config })
  await keyhole(scene.files, ['check', '--config', scene.file])
  expect((await (await connect(scene)).search('show all doctors')).hits[0]?.op).toBe('GET /physicians')
})
