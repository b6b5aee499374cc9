import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { shop } from '../support/gateway.ts'
import { keyhole, ROOT, scratch } from '../support/scene.ts'

const VERSION_1 = fs.readFileSync(path.join(ROOT, 'test/fixtures/audit-v1.jsonl'), 'utf8')

async function report(files, ...flags) {
  files.write('keyhole.yaml', 'apis: { shop: { spec: unread.json } }\naudit: audit.jsonl')
  const { stdout, stderr, status } = await keyhole(files, ['report', ...flags])
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 })
  return flags.includes('--json') ? JSON.parse(stdout) : stdout.replaceAll(fs.realpathSync(files.dir), '.')
}

test('sums up a version 1 log across its rotated files', async () => {
  const files = scratch()
  const lines = VERSION_1.split(/(?<=\n)/)
  files.write('audit.jsonl.20260302T090005025Z-0a1b2c3d', lines.slice(0, 3).join(''))
  files.write('audit.jsonl.20260302T090230020Z-00000000', lines.slice(3, 14).join(''))
  files.write('audit.jsonl', lines.slice(14).join(''))
  files.write('audit.jsonl.bak', VERSION_1)
  expect(await report(files, '--json')).toEqual({
    files: [expect.stringMatching(/0a1b2c3d$/), expect.stringMatching(/00000000$/), expect.stringMatching(/jsonl$/)],
    period: { from: '2026-03-02T09:00:00.000Z', to: '2026-03-02T09:32:00.010Z' },
    users: 2,
    runs: { total: 4, ok: 2, failed: 1 },
    requests: { total: 8, writes: 2, unknown: 1 },
    decisions: { approve: 1 },
    bytes: { fetched: 100_000, returned: 1000 },
    operations: {
      mostUsed: [
        { api: 'shop', op: 'GET /orders', calls: 3, meanMs: 30, bytes: 94_100 },
        { api: 'shop', op: 'GET /orders/{id}', calls: 3, meanMs: 10, bytes: 5800 },
        { api: 'shop', op: 'POST /refunds', calls: 1, meanMs: 50, bytes: 100 },
      ],
      mostFailing: [{ api: 'shop', op: 'GET /orders', calls: 3, failures: 1, statuses: { 422: 1 } }],
    },
    // The hit of `invoices` was called soon only by another user, and by its own too late.
    searches: {
      total: 4,
      foundNothing: [{ query: 'gift cards', times: 2 }],
      ledToNoCall: [{ query: 'invoices', times: 1 }],
      onlyInMore: [],
    },
    errors: [{ code: 'api_error', runs: 1 }],
    refusals: [{ reason: 'busy', times: 1 }],
    sequences: [{ steps: ['shop GET /orders', 'shop GET /orders/{id}'], runs: 2 }],
    warnings: [],
  })
})

test('lays it out for a person, past lines that cannot be read and text that would steer a terminal', async () => {
  const files = scratch()
  const search = { v: 1, time: '2026-03-02T09:33:00.000Z', user: 'first', event: 'search', hits: [], weak: true }
  const more = [
    '{"v":1,"time":"2026-03-02T09:3',
    JSON.stringify({ ...search, query: '\u001b[2J\u202ewipe' }),
    JSON.stringify({ ...search, query: 7 }),
    JSON.stringify({ ...search, event: 'not-invented-yet' }),
    JSON.stringify({ ...search, v: 2 }),
  ]
  files.write('audit.jsonl', VERSION_1 + more.join('\n'))
  expect(await report(files)).toMatchInlineSnapshot(`
    "2026-03-02 09:00 to 2026-03-02 09:33 UTC
    ./audit.jsonl
    Skipped 2 lines, torn or damaged. The first is ./audit.jsonl:24.
    Skipped 1 line, written by a later version of Keyhole. The first is ./audit.jsonl:28.

      users      2
      searches   5
      runs       4 (2 ok, 1 failed, 1 unfinished)
      requests   8 (2 writes, 1 with an unknown outcome)
      decisions  approve ×1
      data       100 kB fetched, 1 kB returned (1%)

    Most used operations
      calls  api   op                mean ms  fetched
      ─────  ────  ────────────────  ───────  ───────
          3  shop  GET /orders            30  94.1 kB
          3  shop  GET /orders/{id}       10  5.8 kB
          1  shop  POST /refunds          50  100 B

    Most failing operations  Fix the spec with an overlay, or explain in a guide.
      failures  calls  api   op           statuses
      ────────  ─────  ────  ───────────  ────────
             1      3  shop  GET /orders  422 ×1

    Searches that found nothing  Add these words to a summary or a guide.
      times  query
      ─────  ───────────────────
          2  gift cards
          1  \\u001b[2j\\u202ewipe

    Searches that led to no call  Their hits may be the wrong ones.
      times  query
      ─────  ────────
          1  invoices

    Errors
      runs  code
      ────  ─────────
         1  api_error

    Refusals
      times  reason
      ─────  ──────
          1  busy

    Repeated sequences  Each could be a recipe.
         2 runs  shop GET /orders
              →  shop GET /orders/{id}
    "
  `)
})

test('says when there is no log yet', async () => {
  expect(await report(scratch())).toBe('Nothing is in the audit log yet: ./audit.jsonl\n')
})

test('reads what a gateway wrote, which holds no credential and no response', async () => {
  const files = scratch()
  const audit = path.join(files.dir, 'audit.jsonl')
  const { gateway, result, failure } = await shop({
    files,
    operations: {
      'GET /things': { summary: 'List things' },
      'POST /things': {},
      'GET /parts': { summary: 'List parts' },
    },
    reply: ({ url }) => ({ status: url.startsWith('/parts') ? 404 : 200, json: { note: 'private-reply' } }),
    api: { auth: { type: 'apiKey', in: 'query', name: 'key', value: 'private-key' } },
    config: { audit },
  })
  for (const query of ['list things', 'zebra migration']) await gateway.search({ query })
  for (const _ of [1, 2]) await result('await shop.get("/things"); await shop.post("/things"); return 1')
  await failure('await shop.get("/parts")')
  await gateway.close()

  expect(fs.readFileSync(audit, 'utf8')).not.toContain('private-')
  expect(await report(files, '--json')).toMatchObject({
    runs: { total: 3, ok: 2, failed: 1 },
    requests: { total: 5, writes: 2, unknown: 0 },
    searches: { foundNothing: [{ query: 'zebra migration' }], ledToNoCall: [] },
    operations: { mostFailing: [{ op: 'GET /parts', statuses: { 404: 1 } }] },
    errors: [{ code: 'api_error', runs: 1 }],
    sequences: [{ steps: ['shop GET /things', 'shop POST /things'], runs: 2 }],
    warnings: [],
  })
})

test('an operation that was only in more counts as found, and is listed for its summary to be improved', async () => {
  const files = scratch()
  const line = (minute, fields) =>
    JSON.stringify({ v: 1, time: `2026-03-02T09:${minute}:00.000Z`, user: 'a', ...fields })
  const search = { event: 'search', hits: ['GET /pets'], more: ['GET /physicians', 'GET /wards'], weak: false }
  const request = {
    event: 'request',
    run: 'r',
    api: 'shop',
    method: 'GET',
    url: '/',
    write: false,
    status: 200,
    ms: 1,
    bytes: 1,
  }
  const lines = [
    line(10, { ...search, query: 'doctors' }),
    line(11, { ...search, query: 'medics', weak: true }),
    line(12, { ...request, op: 'GET /physicians' }),
    line(13, { ...request, op: 'GET /physicians' }),
    line(40, { ...request, op: 'GET /wards' }),
  ]
  files.write('audit.jsonl', lines.join('\n'))
  expect((await report(files, '--json')).searches).toEqual({
    total: 2,
    foundNothing: [{ query: 'medics', times: 1 }],
    ledToNoCall: [],
    onlyInMore: ['doctors', 'medics'].map((query) => ({ query, op: 'GET /physicians', times: 1 })),
  })
  expect(await report(files)).toMatch(/Called, but not among the hits.*doctors +GET \/physicians/s)
})

test('counts failures that come with a 2xx, and the searches of scripts', async () => {
  const files = scratch()
  const { gateway, result, failure } = await shop({
    files,
    operations: { 'GET /things': {}, 'GET /parts': {} },
    reply: ({ url }) => ({ json: url === '/things' ? { ok: false } : { part: { ok: false } } }),
    config: { audit: path.join(files.dir, 'audit.jsonl') },
  })
  await failure('shop.get("/things")')
  await result('await shop.get("/parts"); await catalog.search("giraffe")')
  await gateway.close()
  expect(await report(files, '--json')).toMatchObject({
    operations: { mostFailing: [{ op: 'GET /things', statuses: { 'failed in body': 1 } }] },
    searches: { total: 1, foundNothing: [{ query: 'giraffe' }] },
  })
})
