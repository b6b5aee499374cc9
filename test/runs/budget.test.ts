import fc from 'fast-check'
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { expect, test } from 'vitest'
import { countJsonTokens, cutToTokens } from '../../src/runs/answer/cut.ts'
import { shop } from '../support/gateway.ts'

const realTokens = (answer) => countTokens(JSON.stringify(answer))

/** Whether `cut` holds nothing but what `whole` has, and marks whatever it leaves out. */
function isPartOf(cut, whole) {
  if (JSON.stringify(cut) === JSON.stringify(whole)) return true
  if (typeof cut === 'string') {
    const start = /^(.*)… \(\d+ more characters\)$/s.exec(cut)?.[1]
    return start === undefined ? cut.startsWith('…') : whole.startsWith(start)
  }
  if (Array.isArray(cut)) {
    const left = Number(/^… (\d+) more items$/.exec(typeof cut.at(-1) === 'string' ? cut.at(-1) : '')?.[1] ?? 0)
    const kept = left ? cut.slice(0, -1) : cut
    return kept.length + left === whole.length && kept.every((item, position) => isPartOf(item, whole[position]))
  }
  const kept = Object.keys(cut).filter((key) => key !== '…')
  const left = Number.parseInt(Object.hasOwn(cut, '…') ? cut['…'] : '0', 10)
  return kept.length + left === Object.keys(whole).length && kept.every((key) => isPartOf(cut[key], whole[key]))
}

test('any value is cut to any budget, keeps only its own parts, and marks every cut', () => {
  const values = fc.jsonValue({ maxDepth: 4, depthSize: 'xlarge', stringUnit: 'grapheme' })
  const large = fc.oneof(
    values,
    fc.array(values, { minLength: 30, maxLength: 80 }),
    fc.string({ minLength: 500, maxLength: 900 }),
  )
  fc.assert(
    fc.property(large, fc.integer({ min: 10, max: 600 }), (value, tokens) => {
      const cut = cutToTokens(value, tokens)
      expect(countJsonTokens(cut)).toBeLessThanOrEqual(tokens)
      expect(isPartOf(cut, value)).toBe(true)
    }),
    { seed: 2026, numRuns: 300 },
  )
})

test('a large result keeps its small fields and first rows, and is whole for its owner’s next script', async () => {
  const { gateway, result } = await shop()
  const code =
    '({ total: 9000, rows: Array.from({ length: 9000 }, (_, id) => ({ id, key: crypto.randomUUID() })), last: true })'
  const answer = await gateway.execute({ code })
  expect(realTokens(answer)).toBeLessThanOrEqual(5000)
  expect(realTokens(answer)).toBeGreaterThan(3000)
  expect(answer.result).toMatchObject({ total: 9000, last: true })
  expect(answer.result.rows.at(-1)).toMatch(/^… \d+ more items$/)
  const read = `(await results.get('${answer.truncated.id}')).rows.length`
  expect(await result(read)).toBe(9000)
  expect((await gateway.execute({ code: read }, { caller: { user: 'other', scopes: [] } })).status).toBe('error')
})

test('logs, writes and the result share one budget, and the writes that failed come first', async () => {
  const reply = ({ url }) => ({ status: url.endsWith('/59') ? 409 : 200, json: {} })
  const config = { limits: { resultTokens: 1000 } }
  const { gateway, result } = await shop({ operations: { 'DELETE /things/{id}': {} }, reply, config })
  const code = `await Promise.allSettled(Array.from({ length: 60 }, (_, id) => shop.delete('/things/' + id)))
    for (let i = 0; i < 500; i++) console.log('line', i)
    return '数据'.repeat(9000)`
  const answer = await gateway.execute({ code })
  expect(realTokens(answer)).toBeLessThanOrEqual(1000)
  expect([answer.logs[0], answer.logs.at(-1), answer.writes[0].status]).toEqual(['line 0', 'line 499', 409])
  const [, id] = /of 60 \(59 × 200, 1 × 409\)\. await results\.get\('(\w+)'\)/.exec(answer.truncated.note)
  expect(await result(`(await results.get('${id}')).length`)).toBe(60)
})
