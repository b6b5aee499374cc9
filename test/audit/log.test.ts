import { execFile } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { openAuditLog } from '../../dist/src/audit/log.js'
import { SYSTEM_NODE, scratch } from '../support/scene.ts'

const request = (write) => ({ user: 'u', event: 'request', run: 'r', write })
const refusal = (reason) => ({ user: 'u', event: 'refusal', reason })
const linesOf = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').filter(Boolean) : [])
const silent = (_, message) => expect.unreachable(message)

test('a write is in the file when the call returns, in order, and reads follow soon', async () => {
  const file = path.join(scratch().dir, 'new/folder/audit.jsonl')
  const log = openAuditLog(file, silent)
  log.write(request(false))
  log.write(request(true))
  expect(linesOf(file).map((line) => JSON.parse(line))).toEqual(
    [false, true].map((write) => ({ v: 1, time: expect.stringMatching(/^\d{4}-.*Z$/), ...request(write) })),
  )
  log.write(request(false))
  await expect.poll(() => linesOf(file)).toHaveLength(3)
  log.write(request(false))
  log.close()
  expect(linesOf(file)).toHaveLength(4)
  expect(fs.statSync(file).mode & 0o777).toBe(0o600)
})

test('a torn line costs no other, and a file that others could read is closed to them', () => {
  const file = scratch().write('audit.jsonl', '{"v":1,"ti')
  fs.chmodSync(file, 0o644)
  openAuditLog(file, silent).write(refusal('busy'))
  expect(linesOf(file)).toEqual(['{"v":1,"ti', expect.stringMatching(/^\{"v":1,.*"busy"\}$/)])
  expect(fs.statSync(file).mode & 0o777).toBe(0o600)
})

test('a failure is logged once, and so is the recovery', () => {
  const blocker = scratch().write('logs', 'a file where the folder should be')
  const file = path.join(blocker, 'audit.jsonl')
  const logged = []
  const log = openAuditLog(file, (level, _, fields) => logged.push({ level, ...fields }))
  for (const reason of ['a', 'b', 'c']) log.write(refusal(reason))
  fs.rmSync(blocker)
  log.write(refusal('d'))
  expect(logged).toEqual([
    { level: 'error', file },
    { level: 'warn', file, lostLines: 3 },
  ])
  expect(linesOf(file)).toHaveLength(1)
})

test('rotation deletes only its own oldest files', () => {
  const files = scratch()
  files.write('audit.jsonl.bak', 'kept')
  const oldest = files.write('audit.jsonl.20200101T000000000Z-00000000', 'x'.repeat(1000))
  const log = openAuditLog(path.join(files.dir, 'audit.jsonl'), silent, { fileBytes: 1000, keptBytes: 3000 })
  for (let line = 0; line < 10; line++) log.write(refusal('x'.repeat(1000)))
  expect(fs.existsSync(oldest)).toBe(false)
  expect(fs.readdirSync(files.dir).sort()).toEqual([...Array(3).fill(expect.stringMatching(/Z-/)), 'audit.jsonl.bak'])
})

test('several processes append to one log and rotate it, and every line arrives whole, once', async () => {
  const { dir } = scratch()
  const writer = `
    import { openAuditLog } from ${JSON.stringify(new URL('../../dist/src/audit/log.js', import.meta.url))}
    const log = openAuditLog('audit.jsonl', console.error, { fileBytes: 50_000, keptBytes: 1e9 })
    for (let line = 0; line < 1500; line++) log.write({ user: process.pid + ':' + line, event: 'refusal', reason: 'x'.repeat(line) })`
  const write = () => promisify(execFile)(SYSTEM_NODE, ['--input-type=module', '-e', writer], { cwd: dir })
  expect((await Promise.all([write(), write(), write()])).map(({ stderr }) => stderr)).toEqual(['', '', ''])
  const names = fs.readdirSync(dir)
  const users = names.flatMap((name) => linesOf(path.join(dir, name))).map((line) => JSON.parse(line).user)
  expect(names.length).toBeGreaterThan(20)
  expect([users.length, new Set(users).size]).toEqual([4500, 4500])
})

test('control and direction characters are escaped, and read back as they were', () => {
  const file = path.join(scratch().dir, 'audit.jsonl')
  const reason = '\x1b[31m \x7f \x85 \x9b \u061c \u200f \u2028 \u2029 \u202e \u2066 \\\u202e'
  openAuditLog(file, silent).write(refusal(reason))
  expect(fs.readFileSync(file, 'utf8')).toMatch(/^[ -~]+\n$/)
  expect(JSON.parse(linesOf(file)[0]).reason).toBe(reason)
})
