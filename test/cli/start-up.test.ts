import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { traceModules } from '../support/loaded-modules.ts'
import { keyhole, ROOT, SYSTEM_NODE, scratch, specWith } from '../support/scene.ts'

const SPEC = specWith({ 'GET /orders': { summary: 'List orders' } })
const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } }
const INITIALIZE = `${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params })}\n`

/** Copies the built command, so that its code cache belongs to one test. */
function install({ dir, env, write }) {
  for (const part of ['package.json', 'dist/src', 'dist/command/keyhole.js']) {
    fs.cpSync(path.join(ROOT, part), path.join(dir, part), { recursive: true })
  }
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(dir, 'node_modules'))
  const args = [path.join(dir, 'dist/src/cli/main.js'), 'serve', '--spec', write('shop.json', SPEC)]
  const folder = path.join(dir, 'dist/command')
  return {
    bundle: path.join(folder, 'keyhole.js'),
    greet: () => JSON.parse(execFileSync(SYSTEM_NODE, args, { env, input: INITIALIZE })).result.serverInfo.title,
    findCache: () =>
      path.join(
        folder,
        fs.readdirSync(folder).find((name) => name.endsWith('.cache')),
      ),
  }
}

test('a gateway with OpenAPI alone runs none of the code for MCP servers or GraphQL', async () => {
  const scene = scratch()
  const { stdout, modules } = await traceModules(scene, ['run', '--spec', scene.write('shop.json', SPEC), '-e', '1'])
  expect(stdout).toBe('1\n')
  expect(modules).toContain('dist/src/sources/openapi/source.js')
  const unwanted = /sources\/(mcp|graphql)\/|node_modules\/(graphql|@modelcontextprotocol\/client)\//
  expect(modules.filter((name) => unwanted.test(name))).toEqual([])
})

test('the code cache is used again while it is whole, and replaced once it is damaged', () => {
  const { greet, findCache } = install(scratch())
  greet()
  const { ino } = fs.statSync(findCache())
  greet()
  expect(fs.statSync(findCache()).ino).toBe(ino)

  fs.writeFileSync(findCache(), fs.readFileSync(findCache()).fill(1, 10_000, 20_000))
  expect(greet()).toBe('Keyhole')
  expect(fs.statSync(findCache()).ino).not.toBe(ino)
})

test('the code cache of another bundle is not used, even if their lengths are equal', () => {
  const { greet, bundle } = install(scratch())
  expect(greet()).toBe('Keyhole')
  fs.writeFileSync(bundle, fs.readFileSync(bundle, 'utf8').replaceAll('title: "Keyhole"', 'title: "Changed"'))
  expect(greet()).toBe('Changed')
})

test('a spec that is missing ends the process with status 2, though the client has been greeted', async () => {
  const { status, stderr } = await keyhole(scratch(), ['serve', '--spec', 'missing.json'], INITIALIZE)
  expect(stderr).toContain('missing.json does not exist')
  expect(status).toBe(2)
})

test('a search that is piped in behind the handshake is answered, though the input ends at once', async () => {
  const scene = scratch()
  const call = {
    jsonrpc: '2.0',
    id: 2,
    method: 'tools/call',
    params: { name: 'search', arguments: { query: 'orders' } },
  }
  const { stdout } = await keyhole(
    scene,
    ['serve', '--spec', scene.write('shop.json', SPEC)],
    `${INITIALIZE}${JSON.stringify(call)}\n`,
  )
  expect(stdout).toContain('GET /orders')
})
