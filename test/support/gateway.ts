import { expect, onTestFinished } from 'vitest'
import { createGateway } from '../../dist/src/index.js'
import { scratch, specWith, upstream } from './scene.ts'

/** The built library serving one API, `shop`, from a fresh loopback upstream. Writes are allowed by default. */
export async function shop({ operations = { 'GET /things': {} }, spec, reply, api, config, files = scratch() } = {}) {
  const server = await upstream(reply)
  const settings = {
    apis: { shop: { spec: files.write('spec.json', spec ?? specWith(operations)), baseUrl: server.url, ...api } },
    writes: 'allow',
    ...config,
  }
  const gateway = await createGateway(settings, { log: () => {} })
  onTestFinished(() => gateway.close())
  return {
    ...server,
    gateway,
    files,
    settings,
    async result(code) {
      const answer = await gateway.execute({ code })
      expect(answer.error).toBeUndefined()
      expect(answer.status).toBe('ok')
      return answer.result
    },
    async failure(code) {
      const answer = await gateway.execute({ code })
      expect(answer).toMatchObject({ status: 'error' })
      return answer.error
    },
  }
}
