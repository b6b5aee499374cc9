import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { ROOT, SYSTEM_NODE } from '../support/scene.ts'

vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 })

const NODE_24 = path.join(ROOT, 'node_modules/node/bin/node')
const work = fs.mkdtempSync(path.join(os.tmpdir(), 'keyhole-install-'))
const clone = path.join(work, 'clone')

/** A user's shell: the system's Node, and nothing that the npm which runs these tests has added. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|npm_config_.*prefix|NODE_ENV$)/.test(name)),
  ),
  PATH: [
    path.dirname(SYSTEM_NODE),
    ...process.env.PATH.split(path.delimiter).filter((folder) => !folder.includes('node_modules')),
  ].join(path.delimiter),
  KEYHOLE_HOME: path.join(work, 'home'),
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
}

const run = async (command, args, cwd = work) => (await promisify(execFile)(command, args, { cwd, env })).stdout

function project(name) {
  const folder = path.join(work, name)
  fs.mkdirSync(folder)
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "type": "module" }')
  onTestFinished(() => fs.rmSync(folder, { recursive: true }))
  return folder
}

async function expectItRuns(command) {
  const args = ['run', '--demo', '-e', "const store: { currency: string } = await shop.get('/store'); store.currency"]
  expect(await run(command, args)).toBe('EUR\n')
  expect(await run(NODE_24, [command, ...args])).toBe('EUR\n')
}

let packed: Promise<string> | undefined
const tarball = async () => {
  packed ??= run('npm', ['pack', '--json', '--pack-destination', work], clone)
  return path.join(work, JSON.parse(await packed)[0].filename)
}

// A repository of the working tree as it is, so that changes are tested before they are committed.
beforeAll(async () => {
  const files = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], ROOT)
  for (const file of files.split('\0').filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(clone, file))
  }
  const git = (...args) => run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], clone)
  await git('init', '--quiet')
  await git('add', '--all')
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'Test')
})
afterAll(() => fs.rmSync(work, { recursive: true, force: true }))

test('npm start sets up a fresh clone, shows the demo and keeps serving', async () => {
  const start = spawn('npm', ['start'], { cwd: clone, env: { ...env, PORT: '0' }, detached: true })
  const closed = once(start, 'close')
  let output = ''
  for (const stream of [start.stdout, start.stderr]) stream.on('data', (chunk) => (output += chunk))
  try {
    await vi.waitUntil(() => output.includes('Ctrl-C') || start.exitCode !== null, { timeout: 500_000, interval: 200 })
    expect(output).toMatch(/GET \/orders.*[\d,]{7,} tokens fetched, \d+ tokens returned.*\(recipe\).*\(guide\)/s)
    const [url] = /http:\/\/127\.0\.0\.1:\d+\/mcp/.exec(output)
    expect((await fetch(new URL('/healthz', url))).status).toBe(200)
    expect(await run('git', ['status', '--porcelain'], clone)).toBe('')
  } finally {
    if (start.exitCode === null) process.kill(-start.pid, 'SIGINT')
    await closed
  }
})

test('from the tarball, as a command and as a typed library', async () => {
  const folder = project('from-tarball')
  await run('npm', ['install', await tarball()], folder)
  await expectItRuns(path.join(folder, 'node_modules/.bin/keyhole'))
  const program = `import { createGateway } from 'keyhole-mcp'
    const gateway = await createGateway({ apis: { shop: { spec: 'node_modules/keyhole-mcp/specs/demo.yaml' } } })
    console.log((await gateway.execute({ code: '6 * 7' })).result)
    await gateway.close()`
  for (const name of ['use.js', 'use.ts']) fs.writeFileSync(path.join(folder, name), program)
  expect(await run(SYSTEM_NODE, ['use.js'], folder)).toBe('42\n')
  const strict = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', 'use.ts']
  expect(await run(path.join(ROOT, 'node_modules/.bin/tsc'), strict, folder)).toBe('')
})

test('globally', async () => {
  const prefix = project('global')
  await run('npm', ['install', '--global', '--prefix', prefix, await tarball()])
  await expectItRuns(path.join(prefix, 'bin/keyhole'))
})

test('from a git URL', async () => {
  const folder = project('from-git')
  await run('npm', ['install', `git+file://${clone}`], folder)
  await expectItRuns(path.join(folder, 'node_modules/.bin/keyhole'))
})

test('a global install straight from git, which npm cannot do, says what works', async () => {
  const args = ['install', '--global', '--prefix', project('global-from-git'), `git+file://${clone}`]
  await expect(run('npm', args)).rejects.toThrow('npm pack --silent git+URL')
})

test('without the bundled Node, Node 24 runs scripts by itself and an older one says what to install', async () => {
  const folder = project('lean')
  await run('npm', ['install', '--omit=optional', '--ignore-scripts', await tarball()], folder)
  const command = path.join(folder, 'node_modules/.bin/keyhole')
  expect(await run(NODE_24, [command, 'run', '--demo', '-e', '6 * 7'])).toBe('42\n')
  expect(await run(command, ['search', '--demo', 'list orders'])).toContain('GET /orders')
  await expect(run(command, ['check', '--demo', '--semantic'])).rejects.toThrow(/onnxruntime-node.*--omit=optional/s)
  if (Number(await run(SYSTEM_NODE, ['-p', 'parseInt(process.versions.node)'])) < 24) {
    await expect(run(command, ['run', '--demo', '-e', '6 * 7'])).rejects.toThrow(/Node(\.js)? 24/)
  }
})

test('the lock files name no registry', () => {
  for (const file of ['package-lock.json', 'test/system/package-lock.json']) {
    expect(fs.readFileSync(path.join(ROOT, file), 'utf8')).not.toContain('"resolved"')
  }
})

test('the benchmark’s lock file fits its package', async () => {
  const bench = path.join(ROOT, 'bench')
  expect(await run('npm', ['ci', '--dry-run', '--ignore-scripts', '--prefix', bench], bench)).toMatch(
    /added|up to date/,
  )
})
