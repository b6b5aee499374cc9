import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FORGE, searcher, specOf } from './searcher.ts'

test.each(
  Object.entries({
    'intent and number choose among the operations of a resource': {
      repositories: 'GET /repositories',
      'show a repository': 'GET /repositories/{repo}',
      'how do I make a new repository': 'POST /repositories',
      'rename a repository': 'PATCH /repositories/{repo}',
      'remove a repository': 'DELETE /repositories/{repo}',
      'repository delete': 'DELETE /repositories/{repo}',
      'my repositories': 'GET /me/repositories',
    },
    'a field is changed by updating what has it': {
      'remove a topic from a repository': 'PATCH /repositories/{repo}',
    },
    'a sum asks for the list': {
      'number of repositories per topic': 'GET /repositories',
      'average age of pull requests': 'GET /repositories/{repo}/pulls',
    },
    'abbreviations, synonyms and other forms of a word': {
      'list PRs': 'GET /repositories/{repo}/pulls',
      'destroy repo': 'DELETE /repositories/{repo}',
      'favourite repos': 'GET /repositories/starred',
      'approve a pull request': 'POST /repositories/{repo}/pulls/{number}/approvals',
    },
    'typos and words cut short': {
      'list repositroies': 'GET /repositories',
      'mrege pull request': 'PUT /repositories/{repo}/pulls/{number}/merge',
      'delte a Repositry': 'DELETE /repositories/{repo}',
      'create reposit': 'POST /repositories',
    },
    'identifiers in any casing, joined or apart': {
      deployKeys: 'GET /repositories/{repo}/deploy_keys',
      DEPLOY_KEYS: 'GET /repositories/{repo}/deploy_keys',
      deploykeys: 'GET /repositories/{repo}/deploy_keys',
      'health checks': 'GET /repositories/{repo}/healthchecks',
    },
    'values left in the query': {
      'merge PR #1347 for user7@example.com': 'PUT /repositories/{repo}/pulls/{number}/merge',
      'create a repository called "pull requests"': 'POST /repositories',
      'delete repository 5f2b1c9e-8a41-4d2e-9c3a-7b1e2d4f6a80': 'DELETE /repositories/{repo}',
    },
  }),
)('%s', async (_, expected) => {
  const { firsts } = await searcher({ forge: FORGE })
  expect(await firsts(expected)).toEqual(expected)
})

test('any language is found, with or without accents or spaces', async () => {
  const { firsts, search } = await searcher({
    world: specOf({
      'GET /a': 'Größe der Straße ändern',
      'GET /b': 'Créer une réservation',
      'GET /c': '获取用户的订单列表',
      'GET /d': '删除商品',
      'GET /e': '請求書をダウンロードする',
      'GET /f': 'ค้นหาสินค้าทั้งหมด',
      'GET /g': 'Получить список заказов',
      'GET /h': '결제를 취소합니다',
      'GET /i': 'عَرْض الفواتير',
      'GET /j': 'ग्राहक की सूची',
    }),
  })
  const expected = {
    'grosse strasse': 'GET /a',
    reservation: 'GET /b',
    RÉSERVATIONS: 'GET /b',
    订单: 'GET /c',
    查询用户订单: 'GET /c',
    删: 'GET /d',
    請求書: 'GET /e',
    ﾀﾞｳﾝﾛｰﾄﾞ: 'GET /e',
    สินค้า: 'GET /f',
    заказы: 'GET /g',
    '결제 취소': 'GET /h',
    عرض: 'GET /i',
    ग्राहक: 'GET /j',
  }
  expect(await firsts(expected)).toEqual(expected)
  for (const query of Object.keys(expected)) expect((await search(query)).weak, query).toBeUndefined()
})

test('an answer is weak where nothing fits, and names the unknown words', async () => {
  const { search } = await searcher({ forge: FORGE })
  expect(await search('book a hotel room')).toMatchObject({ weak: true, hint: expect.stringContaining("'hotel'") })
  expect((await search('delete a webhook', { method: 'GET' })).weak).toBe(true)
  expect((await search('list pull requests by Grace Hopper')).weak).toBeUndefined()
})

test('any text is a query', async () => {
  const { search } = await searcher({ forge: FORGE, empty: specOf({}) })
  const piece = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('and', 'GET', '/', '{', '"', 'http://', '__proto__', 'constructor', 'repo', 'forge', 'of', 'total'),
  )
  const answers = async (query) => {
    expect((await search(query)).error).toBeUndefined()
  }
  await fc.assert(
    fc.asyncProperty(fc.array(piece), (pieces) => answers(pieces.join(' '))),
    { seed: 4, numRuns: 200 },
  )
  for (const piece of ['a', 'list and ', '/a', '"', '订']) await answers(piece.repeat(100))
})
