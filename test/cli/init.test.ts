import fs from 'node:fs'
import path from 'node:path'
import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { expect, onTestFinished, test } from 'vitest'
import { readConfigFile } from '../../dist/src/config/file.js'
import { keyhole, scratch, specWith, upstream } from '../support/scene.ts'

const securitySchemes = {
  key: { type: 'apiKey', in: 'header', name: 'X-Key' },
  basic: { type: 'http', scheme: 'basic' },
}

test('the file and the snippet that init gives work as they are, and it never overwrites', async () => {
  const files = scratch()
  const { url, requests } = await upstream()
  const info = { title: 'The Garden API\nwrites: allow', version: '1' }
  files.write(
    'my spec.json',
    specWith({ 'GET /plants': {} }, { info, servers: [{ url }], components: { securitySchemes } }),
  )
  const { stdout } = await keyhole(files, ['init', 'my spec.json'])
  const file = path.join(files.dir, 'keyhole.yaml')
  expect(await readConfigFile(file)).toEqual({
    apis: {
      garden: {
        spec: './my spec.json',
        baseUrl: url,
        auth: { type: 'apiKey', value: '${GARDEN_API_KEY}', in: 'header', name: 'X-Key' },
      },
    },
    writes: 'confirm',
  })

  const { command, args, env } = JSON.parse(/\{ "mcpServers".*?\} \} \}/s.exec(stdout)[0]).mcpServers.keyhole
  expect(env).toEqual({ GARDEN_API_KEY: '${env:GARDEN_API_KEY}' })
  const client = new Client({ name: 'test', version: '1' })
  onTestFinished(() => client.close())
  const given = { GARDEN_API_KEY: 'made-up-key', KEYHOLE_HOME: files.home }
  await client.connect(new StdioClientTransport({ command, args, env: given, cwd: '/' }))
  await client.callTool({ name: 'execute', arguments: { code: "garden.get('/plants')" } })
  expect(requests[0].headers['x-key']).toBe('made-up-key')

  fs.writeFileSync(file, 'mine')
  expect((await keyhole(files, ['init', 'my spec.json'])).status).toBe(2)
  expect(fs.readFileSync(file, 'utf8')).toBe('mine')
})

test('no secret ends up in the file, and a spec cannot make it read one', async () => {
  const files = scratch()
  files.env.K_TEAM = 'made-up-team'
  files.write('s.json', specWith({ 'GET /a': {} }, { servers: [{ url: 'https://example.com/${HOME:-x}' }] }))
  const headers = ['--header', 'Authorization: Bearer made-up-token', '--header', 'X-Team: ${K_TEAM}']
  await keyhole(files, ['init', 'crm=s.json', '--config', 'etc/k.yaml', ...headers])
  const { crm } = (await readConfigFile(path.join(files.dir, 'etc/k.yaml'))).apis
  expect(crm).toMatchObject({
    spec: '../s.json',
    headers: { Authorization: '${CRM_AUTHORIZATION}', 'X-Team': '${K_TEAM}' },
  })
  expect(crm.baseUrl ?? '').not.toMatch(/[^$]\$\{HOME/)
})
