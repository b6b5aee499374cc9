import { isDeepStrictEqual } from 'node:util'
import { expect, test } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { scratch, specWith, upstream } from '../support/scene.ts'
import { designList } from './generator/design.ts'
import { describeOperation } from './generator/operation.ts'
import { QUIRKS } from './generator/quirks.ts'
import { createListServer } from './generator/server.ts'

/** `KEYHOLE_LISTS=5000 npx vitest run test/paging/generated` is the long version, and prints its figures. */
const LISTS = Number(process.env.KEYHOLE_LISTS ?? 400)
const FIRST_SEED = Number(process.env.KEYHOLE_SEED ?? 0)

const SCRIPT = (seed) => `(await shop.paginate('/${seed}/things', { query: { state: 'open' } }))
  .map((row) => (row.readAt ? { ...row, readAt: undefined } : row))`

async function serve(designs) {
  const servers = new Map(designs.map((design) => [String(design.seed), createListServer(design)]))
  const { url, requests } = await upstream(
    (request) => servers.get(request.url.split('/')[2])?.reply(request) ?? { status: 404, json: {} },
  )
  const operations = designs.map((design) => {
    const [method, operation] = describeOperation(design)
    return [`${method} /${design.seed}/things`, operation]
  })
  const spec = scratch().write('spec.json', specWith(Object.fromEntries(operations)))
  const shop = { spec, baseUrl: `${url}/api`, rules: [{ match: 'POST /**', action: 'read' }] }
  const gateway = await createGateway(
    { apis: { shop }, limits: { calls: 200, resultTokens: 20_000 } },
    { log: () => {} },
  )
  return { gateway, servers, requests }
}

function judge(answer, expected) {
  if (answer.error) return 'threw'
  if (isDeepStrictEqual(answer.result, expected)) return 'right'
  return answer.hint?.includes('paginate gave') ? 'warned' : 'wrong'
}

async function walkAll(designs) {
  const { gateway, servers, requests } = await serve(designs)
  const outcomes = []
  for (const design of designs) {
    requests.length = 0
    const { expected, countExtraRequests } = servers.get(String(design.seed))
    const answer = await gateway.execute({ code: SCRIPT(design.seed) })
    const urls = requests.slice(0, 12).map(({ url, body }) => `${decodeURIComponent(url.split('?')[1] ?? '')}${body}`)
    const said = answer.error?.message ?? answer.hint ?? ''
    outcomes.push({ design, verdict: judge(answer, expected), extra: countExtraRequests(), said, urls })
  }
  await gateway.close()
  return outcomes
}

function summarize(outcomes) {
  const count = (verdict) => outcomes.filter((outcome) => outcome.verdict === verdict).length
  const right = outcomes.filter(({ verdict }) => verdict === 'right')
  return {
    ...Object.fromEntries(['right', 'threw', 'warned', 'wrong'].map((verdict) => [verdict, count(verdict)])),
    unfinishable: outcomes.filter(({ design, verdict }) => QUIRKS[design.quirk]?.unfinishable && verdict === 'threw')
      .length,
    rightWithHint: right.filter(({ said }) => said).length,
    meanExtraRequests: right.reduce((sum, { extra }) => sum + extra, 0) / right.length,
  }
}

test('paginate gives every item of a generated list once, or says that it cannot', {
  timeout: 120_000 + LISTS * 200,
}, async () => {
  const outcomes = await walkAll(Array.from({ length: LISTS }, (_, index) => designList(FIRST_SEED + index)))
  const summary = summarize(outcomes)
  if (process.env.KEYHOLE_LISTS) console.log(summary)
  expect(outcomes.filter(({ verdict }) => verdict === 'wrong').slice(0, 3)).toEqual([])
  expect(summary.right / LISTS).toBeGreaterThanOrEqual(0.95)
})
