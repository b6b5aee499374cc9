import path from 'node:path'
import { expect, test } from 'vitest'
import { parseAddress } from '../../dist/src/cli/arguments.js'
import { withFlags } from '../../dist/src/cli/flags.js'

test.each([
  ['https://example.com/spec?format=json', 'api', 'https://example.com/spec?format=json'],
  ['crm=https://example.com/spec?v=2', 'crm', 'https://example.com/spec?v=2'],
  ['./v=2.json', 'api', path.resolve('v=2.json')],
  ['crm=v=2.json', 'crm', path.resolve('v=2.json')],
])('--spec %s', (flag, name, spec) => {
  expect(withFlags({}, { spec: [flag] }).apis).toEqual({ [name]: { spec } })
})

test('flags are laid over a file', () => {
  const shop = { spec: 's', auth: { type: 'bearer', token: '${UNSET}' }, headers: { 'x-team': 'a', 'X-Kept': '1' } }
  const flags = {
    baseUrl: ['http://127.0.0.1/?a=b'],
    header: ['X-Team: b=c', 'Authorization: Basic e30='],
    writes: 'deny',
  }
  expect(withFlags({ apis: { shop }, writes: 'allow', approver: 'agent' }, flags)).toEqual({
    apis: {
      shop: {
        spec: 's',
        baseUrl: flags.baseUrl[0],
        headers: { 'X-Kept': '1', 'X-Team': 'b=c', Authorization: 'Basic e30=' },
      },
    },
    writes: 'deny',
    approver: 'agent',
  })
})

test('--semantic keeps the folder that the file names', () => {
  const { search } = withFlags({ search: { semantic: false, modelDir: 'model' } }, { semantic: true })
  expect(search).toEqual({ semantic: true, modelDir: 'model' })
})

test('among several APIs, a credential and a base URL must say whose they are', () => {
  const spec = ['a=/a', 'b=/b']
  expect(() => withFlags({}, { spec, header: ['Authorization: Bearer t'] })).toThrow(/'NAME=Authorization: …'.*a, b/)
  expect(() => withFlags({}, { spec, baseUrl: ['c=http://127.0.0.1'] })).toThrow(/no API named "c"/)
  expect(() => withFlags({}, { spec: ['/a', '/b'] })).toThrow(/Two specs are named "api"/)
  expect(withFlags({}, { spec, header: ['b=X-Api-Key: k', 'X-Team: t'] }).apis).toEqual({
    a: { spec: '/a', headers: { 'X-Team': 't' } },
    b: { spec: '/b', headers: { 'X-Api-Key': 'k', 'X-Team': 't' } },
  })
})

test('--http takes a port, with or without a host', () => {
  expect(['80', ':80', 'localhost:0', '[::1]:80'].map(parseAddress)).toEqual([
    { host: '127.0.0.1', port: 80 },
    { host: '127.0.0.1', port: 80 },
    { host: 'localhost', port: 0 },
    { host: '::1', port: 80 },
  ])
  for (const wrong of ['', '65536', 'localhost', 'http://localhost:80'])
    expect(() => parseAddress(wrong)).toThrow(/port/)
})
