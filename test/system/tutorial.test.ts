import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { freePort } from '../support/redis.ts'
import { BIN, ROOT, SYSTEM_NODE, scratch } from '../support/scene.ts'

const SEPARATOR = '--- next step ---'
const PROMPT = '[N] no: '

/** Each `sh` block of the page, with the `text` block that follows it. Free ports replace the page's. */
async function readSteps() {
  const page = fs
    .readFileSync(path.join(ROOT, 'docs/guides/tutorial.md'), 'utf8')
    .replaceAll(/\b8081\b/g, String(await freePort()))
    .replaceAll(/\b5300\b/g, String(await freePort()))
  const steps = []
  for (const [, kind, code] of page.matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)) {
    if (kind === 'sh') steps.push({ commands: code, shown: '' })
    if (kind === 'text') steps.at(-1).shown += code
  }
  return steps
}

/** Runs the steps in one shell on a real terminal, approves the plan when asked, and returns what each step printed. */
async function follow(steps) {
  const { dir, env, write } = scratch()
  const setUp = [
    'set -e',
    'stty cols 200',
    `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT`,
    'keyhole() { "$NODE" "$BIN" "$@"; }',
  ]
  write('steps.sh', [...setUp, ...steps.map(({ commands }) => `${commands}echo '${SEPARATOR}'`)].join('\n'))
  const shell = spawn('script', ['--quiet', '--return', '--command', 'exec bash steps.sh', '/dev/null'], {
    cwd: dir,
    env: { ...env, NODE: SYSTEM_NODE, BIN },
  })
  onTestFinished(() => shell.kill())
  let screen = ''
  shell.stdout.setEncoding('utf8').on('data', (chunk) => {
    const wasAsked = screen.includes(PROMPT)
    screen += chunk
    if (!wasAsked && screen.includes(PROMPT)) shell.stdin.write('p\n')
  })
  const [status] = await once(shell, 'close')
  expect(status, screen).toBe(0)
  return stripVTControlCharacters(screen).split(SEPARATOR)
}

/** The page shows some of the lines, in order, and `…` stands for any text. */
function toPattern(shown) {
  const parts = shown.split(/[\n…]/).map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'))
  return new RegExp(parts.filter(Boolean).join('.*'), 's')
}

test('the tutorial’s commands print what the page shows', { timeout: 120_000 }, async () => {
  const steps = await readSteps()
  expect(steps.filter(({ shown }) => shown).length).toBeGreaterThan(5)
  const printed = await follow(steps)
  for (const [at, { commands, shown }] of steps.entries()) expect(printed[at], commands).toMatch(toPattern(shown))
})
