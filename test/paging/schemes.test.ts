import { expect, test } from 'vitest'
import { accepts, fields, inQuery, integer, returns, text } from '../openapi/specs.ts'
import { shop } from '../support/gateway.ts'

const ROWS = Array.from({ length: 23 }, (_, i) => ({ id: 100 - i, note: '"],[{' }))
const from = (start, size = 10) => ROWS.slice(start, start + size)
const ifMore = (start, value) => (start + 10 < ROWS.length ? value : undefined)
const afterId = (id) => ROWS.findIndex((row) => row.id === Number(id)) + 1
const page = inQuery('page', integer)
const cursor = inQuery('cursor')

/** Each case: the operation (or its parameters), the reply to a query, and `paginate`'s options. */
async function serve(cases, api = {}) {
  const operations = {}
  for (const [name, [operation]] of Object.entries(cases)) {
    const own = Array.isArray(operation) ? { parameters: operation } : operation
    operations[`${own.requestBody ? 'POST' : 'GET'} /${name}`] = own
  }
  const reply = (request) => {
    const values = { ...Object.fromEntries(request.query), ...(request.body && JSON.parse(request.body)) }
    const { headers, status, ...answer } = cases[request.url.slice(1).split('?')[0]][1](values, request)
    return { headers, status, json: 'list' in answer ? answer.list : answer }
  }
  const served = await shop({ operations, reply, api })
  const walk = (name) =>
    served.gateway.execute({ code: `shop.paginate('/${name}', ${JSON.stringify(cases[name][2] ?? {})})` })
  return {
    ...served,
    walk,
    urls: (name) => served.requests.map(({ url }) => url).filter((url) => url.split('?')[0] === `/${name}`),
  }
}

test('every common scheme gives every item once', async () => {
  const cases = {
    fromZero: [[page], (q) => ({ list: from((q.page ?? 0) * 10) })],
    fromOne: [[page], (q) => ({ list: from(((q.page ?? 1) - 1) * 10) })],
    clamped: [
      [inQuery('page', { ...integer, default: 1 })],
      (q) => ({ list: from(Math.min((q.page ?? 1) - 1, 2) * 10) }),
    ],
    uneven: [
      [inQuery('page', { ...integer, minimum: 1 })],
      (q) => ({ list: [from(0), from(10, 3), from(13), []][(q.page ?? 1) - 1] }),
    ],
    counted: [[page], (q) => ({ content: from((q.page ?? 0) * 10), number: 0, totalPages: 3, last: q.page === '2' })],
    inHeaders: [
      [page],
      (q) => ({
        list: from(((q.page ?? 1) - 1) * 10),
        headers: { 'x-next-page': q.page === '3' ? '' : String(Number(q.page ?? 1) + 1) },
      }),
    ],
    startAt: [
      [inQuery('startAt', integer), inQuery('maxResults', integer)],
      (q) => ({ issues: from(+(q.startAt ?? 0)), names: [], total: 23 }),
    ],
    largest: [
      [inQuery('offset', integer), inQuery('limit', { ...integer, maximum: 20 })],
      (q) => ({ list: from(+(q.offset ?? 0), +q.limit) }),
    ],
    inWords: [
      [page, inQuery('per_page', integer, { description: 'Per page (max 50).' })],
      (q) => ({ rows: from(0, +q.per_page), total_count: 23 }),
    ],
    bracketed: [
      [inQuery('page', fields({ offset: integer }), { style: 'deepObject' })],
      (q) => ({ data: from(+(q['page[offset]'] ?? 0)), included: [{}] }),
    ],
    newestFirst: [[inQuery('before'), inQuery('after')], (q) => ({ list: q.after ? [] : from(afterId(q.before)) })],
    lastId: [
      [inQuery('after')],
      (q) => ({
        data: from(afterId(q.after)),
        last_id: from(afterId(q.after)).at(-1).id,
        has_more: afterId(q.after) < 20,
      }),
    ],
    emptyMiddle: [
      [cursor],
      (q) =>
        ({ a: { items: from(0), next_cursor: 'b' }, b: { next_cursor: 'c' }, c: { items: from(10, 99) } })[
          q.cursor ?? 'a'
        ],
    ],
    echoed: [
      [cursor],
      (q) => ({
        cursor: q.cursor,
        items: from(+(q.cursor ?? 0)),
        next_cursor: ifMore(+(q.cursor ?? 0), `${+(q.cursor ?? 0) + 10}`),
      }),
    ],
    relay: [
      [inQuery('after')],
      (q) => ({
        data: {
          nodes: from(+(q.after ?? 0)),
          pageInfo: { endCursor: `${+(q.after ?? 0) + 10}`, hasNextPage: q.after !== '20' },
        },
      }),
    ],
    tokenOffset: [
      [inQuery('offset')],
      (q) => ({
        records: from(+(q.offset?.slice(1) ?? 0)),
        offset: ifMore(+(q.offset?.slice(1) ?? 0), `x${+(q.offset?.slice(1) ?? 0) + 10}`),
      }),
    ],
    relative: [
      [],
      (q) => ({
        _embedded: { things: from(+(q.at ?? 0)) },
        _links: { next: ifMore(+(q.at ?? 0), { href: `?at=${+(q.at ?? 0) + 10}` }) },
      }),
    ],
    linkList: [
      [],
      (q) => ({
        things: from(+(q.at ?? 0)),
        links: [ifMore(+(q.at ?? 0), { rel: 'next', href: `/linkList?at=${+(q.at ?? 0) + 10}` })],
      }),
    ],
    announced: [
      { parameters: [inQuery('$skip', integer)], ...returns(fields({ '@odata.nextLink': text })) },
      () => ({ value: ROWS }),
    ],
    inBody: [
      accepts({ 'application/json': fields({ q: text, start_cursor: text }) }),
      (q) => ({
        results: q.q ? from(+(q.start_cursor ?? 0)) : [],
        next_cursor: ifMore(+(q.start_cursor ?? 0), `${+(q.start_cursor ?? 0) + 10}`) ?? null,
      }),
      { body: { q: 'x' } },
    ],
    fromOneEchoed: [
      [inQuery('startIndex', integer)],
      (q) => ({ startIndex: +(q.startIndex ?? 1), Resources: from((q.startIndex ?? 1) - 1), totalResults: 23 }),
    ],
    prefixed: [[inQuery('row_offset', integer)], (q) => ({ list: from(+(q.row_offset ?? 0)) })],
    notATotal: [[inQuery('offset', integer)], (q) => ({ items: from(+(q.offset ?? 0)), summary: { total: 7 } })],
    elsewhere: [
      [cursor],
      (q) => ({
        calls: from(+(q.cursor ?? 0)),
        extra: { cursor: ifMore(+(q.cursor ?? 0), `${+(q.cursor ?? 0) + 10}`) },
      }),
    ],
    masked: [
      {
        parameters: [inQuery('pageToken'), inQuery('fields')],
        ...returns(fields({ files: { type: 'array' }, nextPageToken: text })),
      },
      (q) => ({
        files: from(+(q.pageToken ?? 0)),
        nextPageToken: q.fields.includes('nextPageToken')
          ? ifMore(+(q.pageToken ?? 0), `${+(q.pageToken ?? 0) + 10}`)
          : undefined,
      }),
      { query: { fields: 'files(id,note)' } },
    ],
    forgetful: [
      [page, inQuery('state')],
      (q) => ({
        data: q.state ? from(((q.page ?? 1) - 1) * 10) : [{ id: 0 }],
        next: q.page === '3' ? null : `/forgetful?page=${+(q.page ?? 1) + 1}`,
      }),
      { query: { state: 'open' } },
    ],
    thenMissing: [
      [inQuery('page', { ...integer, default: 1 })],
      (q) => (q.page > 3 ? { status: 404 } : { list: from(((q.page ?? 1) - 1) * 10) }),
    ],
    errors: [[page], (q) => ({ errors: from((q.page ?? 0) * 10) })],
    endsInLinks: [[page], (q) => ({ short_links: from((q.page ?? 0) * 10), tags: [], error: { code: 'ok' } })],
    otherHeader: [[page], (q) => ({ list: from((q.page ?? 0) * 10), headers: { 'x-ratelimit-next': '1797820353' } })],
    alone: [[cursor], () => ({ fields: ROWS })],
    chosen: [[], () => ({ users: ROWS, groups: [{ id: 1 }] }), { items: 'users' }],
    configured: [
      [],
      (q) => ({ a: [{}], b: { c: from(+(q.k ?? 0)) }, z: { k: ifMore(+(q.k ?? 0), +(q.k ?? 0) + 10) } }),
    ],
  }
  const api = await serve(cases, { paging: [{ match: 'GET /configured', items: 'b.c', next: 'z.k', param: 'k' }] })
  for (const name of Object.keys(cases)) {
    const { result, error } = await api.walk(name)
    expect.soft(error ?? result, name).toEqual(ROWS)
    expect.soft(api.urls(name).length, name).toBeLessThanOrEqual(4)
  }
  expect(api.urls('largest')).toEqual([
    '/largest?limit=20',
    '/largest?limit=20&offset=20',
    '/largest?limit=20&offset=23',
  ])
  await api.result('shop.paginate("/largest", { max: 3 })')
  expect(api.urls('largest').at(-1)).toBe('/largest?limit=3')
  expect([api.urls('inWords'), api.urls('announced')]).toEqual([['/inWords?per_page=50'], ['/announced']])
})

test('a list that cannot be completed is an error, and an empty one is not', async () => {
  const cases = {
    cycle: [[cursor], (q) => ({ items: [{ id: q.cursor }], next_cursor: { a: 'b', b: 'c' }[q.cursor] ?? 'a' })],
    ignored: [[page], () => ({ list: from(0) })],
    total: [[], () => ({ items: from(0), total_count: 23 })],
    capped: [
      [],
      (q) => ({
        items: from(q.at ? 10 : 0),
        total_count: 23,
        headers: q.at ? {} : { link: '</capped?at=1>; rel="next"' },
      }),
    ],
    noParameter: [[], () => ({ items: from(0), nextPageToken: 'x' })],
    strange: [[], () => ({ items: from(0), next_batch: { shard: 3 } })],
    full: [[inQuery('limit', { ...integer, maximum: 10 })], () => ({ list: from(0) })],
    several: [[], () => ({ users: from(0), groups: from(10) })],
    misnamed: [[], () => ({ users: from(0) }), { items: 'user' }],
    single: [[], () => ({ id: 1, name: 'one' })],
    refused: [[], () => ({ ok: false, error: 'missing_scope' })],
    forbidden: [[], () => ({ items: from(0), next: '/admin?page=2' })],
    nestedTotal: [[], () => ({ hits: { total: { value: 23 }, hits: from(0) } })],
    range: [[], () => ({ list: from(0), headers: { 'content-range': 'items 0-9/23' } })],
    cut: [[], () => ({ tree: from(0), truncated: true })],
    throttled: [
      [cursor],
      (q) => (q.cursor ? { errors: [{ message: 'Slow down' }] } : { items: from(0), next_cursor: 'a' }),
    ],
    unready: [[], () => ({ status: 202 })],
    inclusive: [[inQuery('max_id')], (q) => ({ list: from(Math.max(afterId(q.max_id) - 1, 0)) })],
    gone: [[inQuery('page', { ...integer, default: 1 })], (q) => (q.page ? { status: 404 } : { list: from(0) })],
    lost: [
      [inQuery('page', { ...integer, default: 1 })],
      (q) => (q.page > 2 ? { status: 404 } : { items: q.page ? from(10, 9) : from(0), has_more: true }),
    ],
    none: [[inQuery('pageToken')], () => ({ kind: 'list' })],
  }
  const api = await serve(cases, { rules: [{ match: 'GET /admin', action: 'deny' }] })
  const expected = {
    cycle: /same cursor/,
    ignored: /past 10 items.*same page/,
    total: /counts 23/,
    capped: /past 20 items/,
    noParameter: /nextPageToken/,
    strange: /next_batch/,
    full: /page is full/,
    several: /users, groups/,
    misnamed: /"user".*users/,
    single: /no array/,
    refused: /missing_scope/,
    forbidden: /denied/,
    nestedTotal: /counts 23/,
    range: /counts 23/,
    cut: /incomplete/,
    throttled: /past 10 items.*Slow down/,
    unready: /not ready/,
    inclusive: /overlaps/,
    gone: /404/,
    lost: /404/,
  }
  for (const [name, words] of Object.entries(expected))
    expect.soft((await api.walk(name)).error?.message ?? 'no error', name).toMatch(words)
  expect((await api.walk('none')).result).toEqual([])
  expect(await api.result('shop.paginate("/total", { max: 10 })')).toHaveLength(10)
})

test('a key that a next link repeats is masked, and sent once', async () => {
  const key = 'a-made-up-key'
  const reply = (q) => ({
    items: from(+(q.at ?? 0)),
    next: ifMore(+(q.at ?? 0), `/things?key=${q.key}&at=${+(q.at ?? 0) + 10}`),
  })
  const api = await serve({ things: [[], reply] }, { auth: { type: 'apiKey', in: 'query', name: 'key', value: key } })
  expect((await api.walk('things')).result).toEqual(ROWS)
  expect(api.urls('things').at(-1)).toBe(`/things?at=20&key=${key}`)
})
