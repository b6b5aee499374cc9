import { expect, test } from 'vitest'
import { cursor, offset, page, pageFromOne, ROWS, serveList } from './support.ts'

const SERVERS = {
  offsets: [offset, (table, q) => ({ list: table.slice(+(q.offset ?? 0)).slice(0, 5) })],
  'page numbers': [
    page,
    (table, q) => ({ items: table.slice(((q.page ?? 1) - 1) * 5).slice(0, 5), total: table.length }),
  ],
  'cursors that are offsets': [
    cursor,
    (table, q) => {
      const start = Number(atob(q.cursor ?? ''))
      return { items: table.slice(start, start + 5), next_cursor: table.length > start + 5 ? btoa(start + 5) : null }
    },
  ],
  'next links': [
    pageFromOne,
    (table, q) => {
      const rest = table.slice((q.page - 1) * 5)
      if (rest.length === 0 && q.page > 1) return { status: 404 }
      return { results: rest.slice(0, 5), next: rest.length > 5 ? `/things?page=${+q.page + 1}` : null }
    },
  ],
}

/** Serves a table from which `DELETE /things/{id}` removes a row. */
function serveTable([parameter, answer], table) {
  const reply = (q, { method, url }) => {
    if (method === 'GET') return answer(table, q)
    table.splice(
      table.findIndex(({ id, key }) => url === `/things/${id ?? key}`),
      1,
    )
    return {}
  }
  return serveList([parameter], reply, { operations: { 'DELETE /things/{id}': {} } })
}

const deleteWhere = (condition) => `const seen = []
  for await (const row of shop.paginate('/things')) {
    seen.push(row)
    if (${condition}) await shop.delete('/things/' + (row.id ?? row.key))
  }
  return seen`

const CASES = Object.keys(SERVERS).flatMap((name) =>
  ['true', 'row.id % 2', 'row.id < 92'].map((condition) => [name, condition]),
)

test.each(CASES)('a loop over %s that deletes where %s still sees every item once', async (name, condition) => {
  const { result } = await serveTable(SERVERS[name], [...ROWS])
  expect(await result(deleteWhere(condition))).toEqual(ROWS)
})

test('a loop that deletes items without ids is told that it may have missed some', async () => {
  const { gateway } = await serveTable(
    SERVERS.offsets,
    ROWS.map(({ id }) => ({ key: id })),
  )
  expect((await gateway.execute({ code: deleteWhere('true') })).hint).toMatch(/Await the whole list before writing/)
})

test('a list without ids that shrinks during the walk is an error', async () => {
  const { paginate } = await serveList([offset], (q) => {
    const table = ROWS.slice(q.offset ? 1 : 0).map(({ id }) => `row ${id}`)
    return { items: table.slice(+(q.offset ?? 0)).slice(0, 10), total: table.length }
  })
  expect((await paginate()).error.message).toMatch(/shrank/)
})

test('a whole page of rows that someone else removes makes the walk miss nothing', async () => {
  let table = ROWS
  const { paginate } = await serveList([offset], (q) => {
    if (q.offset) table = ROWS.slice(10)
    return { items: table.slice(+(q.offset ?? 0)).slice(0, 10), total: table.length }
  })
  expect((await paginate()).result).toEqual(ROWS)
})
