import path from 'node:path'
import { expect, test } from 'vitest'
import { computeFigures, readSet, searchRows } from '../../bench/relevance.mjs'
import { ROOT, scratch } from '../support/scene.ts'

test('the labelled queries on the demo API stay above their floors', async () => {
  scratch()
  const rows = readSet(path.join(import.meta.dirname, 'demo-queries.jsonl'))
  const { first, inFive, wronglyWeak, rightlyWeak } = computeFigures(await searchRows(rows, path.join(ROOT, 'specs')))
  expect(first).toBeGreaterThanOrEqual(0.85)
  expect(inFive).toBeGreaterThanOrEqual(0.95)
  expect(wronglyWeak).toBeLessThanOrEqual(0.1)
  expect(rightlyWeak).toBeGreaterThanOrEqual(0.75)
})
