import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { parseConfig } from '../../dist/src/config/parse.js'
import { loadSpec } from '../../dist/src/loading/load-spec.js'
import { scratch, specWith, upstream } from '../support/scene.ts'

const specOf = (title, rest) => specWith({ 'GET /pets': {} }, { info: { title, version: '1' }, ...rest })
const RIGHT = specOf('Right', { servers: [{ url: '/v1' }] })
const WRONG = specOf('Wrong')
const page = (html) => `<!doctype html><title>Docs</title>${html}`
const swaggerUi = (settings) => page(`<script>SwaggerUIBundle({ ${settings} })</script>`)
const withScript = (name) => page(`<script src="swagger-ui-bundle.js"></script><script src="./${name}"></script>`)

/** A site of texts, JSON documents and functions that reply, by path. */
function host(site) {
  scratch()
  return upstream((request) => {
    const content = site[request.url]
    if (content === undefined) return { status: 404 }
    if (typeof content === 'function') return content(request)
    return typeof content === 'string' ? { body: content } : { json: content }
  })
}

const load = (spec, api) => loadSpec('shop', parseConfig({ apis: { shop: { spec, ...api } } }).apis.shop)

test.each(
  Object.entries({
    'Swagger UI': { '/docs/': swaggerUi(`validatorUrl: '/openapi.json',\n// url: '/openapi.json',\nurl: '../right'`) },
    'a variable': { '/docs/': page('<script>const at = location.origin + "/right"; SwaggerUI({ url: at })</script>') },
    'an initializer': {
      '/docs/': withScript('swagger-initializer.js'),
      '/docs/swagger-initializer.js': 'SwaggerUIBundle({ url: "\\u002Fright" })',
    },
    'swagger-config': {
      '/docs/': swaggerUi('url: "https://petstore.swagger.io/v2/swagger.json", "configUrl" : "/swagger-config"'),
      '/swagger-config': { configUrl: '/swagger-config', url: '/right' },
    },
    'a spec in a script': {
      '/docs/': withScript('swagger-ui-init.js'),
      '/docs/swagger-ui-init.js': `var options = { "swaggerDoc": ${JSON.stringify({ ...RIGHT, 'x-note': '"}' })} }`,
    },
    'Redoc’s element': {
      '/docs/': page('<!--\n<redoc spec-url="/openapi.json">\n--><redoc spec-url="/right"></redoc>'),
    },
    'Redoc’s function': { '/docs/': page("<script>Redoc.init('/right', {})</script>") },
    'a static Redoc page': {
      '/docs/': page(`<script>const __redoc_state = ${JSON.stringify({ spec: { data: RIGHT } })}</script>`),
    },
    'Scalar’s attribute': { '/docs/': page('<script id="api-reference" data-url="/right"></script>') },
    'Scalar’s escaped settings': {
      '/docs/': page('<script id="api-reference" data-configuration="{&quot;url&quot;:&quot;right&quot;}">'),
    },
    'a Link header': {
      '/docs/': () => ({ json: {}, headers: { link: '</help>; rel=help, </right>; rel="service-desc"' } }),
    },
    'a link element': { '/docs/': page('<link href="/right" rel="service-desc">') },
  }),
)('the spec is found through %s', async (_, site) => {
  const { url } = await host({ '/right': RIGHT, '/openapi.json': WRONG, ...site })
  expect((await load(`${url}/docs/`)).catalog.info).toMatchObject({
    title: 'Right',
    servers: [`${url}/v1`],
    warnings: [],
  })
})

test('an address that a script computes is left for the usual paths', async () => {
  const { url } = await host({ '/docs': swaggerUi(`url: '/' + name + '.json'`), '/openapi.json': RIGHT })
  expect((await load(`${url}/docs`)).catalog.info.title).toBe('Right')
})

test('of several specs, the page’s own choice is loaded, with a warning', async () => {
  const docs = swaggerUi(`urls: [{ url: '/a', name: 'A' }, { name: 'B', url: '/b' }], 'urls.primaryName': 'B'`)
  const { url } = await host({ '/docs': docs, '/docs?urls.primaryName=A': docs, '/a': specOf('A'), '/b': specOf('B') })
  const { title, warnings } = (await load(`${url}/docs`)).catalog.info
  expect([title, warnings]).toEqual(['B', [expect.stringMatching(/^Only .*\/b was loaded.*\/b, \/a/)]])
  expect((await load(`${url}/docs?urls.primaryName=A`)).catalog.info.title).toBe('A')
})

test('a spec on another origin is named, and neither fetched nor replaced by a guess', async () => {
  const other = await upstream(() => ({ json: RIGHT }))
  const html = `${swaggerUi(`url: '${other.url}/spec'`)}<script src="${other.url}/init.js"></script>`
  const { url } = await host({ '/docs': html, '/openapi.json': WRONG })
  await expect(load(`${url}/docs`)).rejects.toThrow(`${other.url}/spec, which is on another origin`)
  expect(other.requests).toEqual([])
})

test('an application’s own addresses are not requested, and its catch-all page is no spec', async () => {
  const app = page(`<script>start({ url: '/logout' })</script>`)
  const { url, lines } = await host({ '/': app, '/openapi.json': app, '/docs/openapi.json': RIGHT })
  expect((await load(url)).foundAt).toBe(`${url}/docs/openapi.json`)
  expect(lines()).not.toContain('GET /logout')
})

test('a spec above the given path counts only if it mentions that path', async () => {
  const { url, requests } = await host({ '/openapi.json': RIGHT })
  await expect(load(`${url}/billing`)).rejects.toThrow(/answered 404, and no spec is at the usual paths/)
  expect(requests.length).toBeLessThan(50)
  expect((await load(`${url}/v1`)).catalog.info.title).toBe('Right')
})

test('a mistyped document is not replaced by a guess', async () => {
  const { url, lines } = await host({ '/openapi.json': WRONG })
  await expect(load(`${url}/opnapi.json`)).rejects.toThrow(/answered 404/)
  expect(lines()).toEqual(['GET /opnapi.json'])
})

test('a spec that was found is revalidated in place, and its copy outlasts an outage', async () => {
  const site = {
    '/api/docs': ({ headers }) =>
      headers['if-none-match'] ? { status: 304 } : { json: RIGHT, headers: { etag: '"1"' } },
  }
  const { url, requests } = await host(site)
  await load(url)
  requests.length = 0
  site['/openapi.json'] = WRONG
  expect((await load(url)).catalog.info).toMatchObject({ title: 'Right', warnings: [] })
  expect(requests.map(({ url, headers }) => [url, headers['if-none-match']])).toEqual([
    ['/', undefined],
    ['/api/docs', '"1"'],
  ])
  site['/api/docs'] = () => ({ status: 503 })
  expect((await load(url)).catalog.info).toMatchObject({
    title: 'Right',
    warnings: [expect.stringMatching(/503.*last good copy/)],
  })
})

test('wrong credentials are not tried at every path', async () => {
  scratch()
  const { url, requests } = await upstream(() => ({ status: 401 }))
  await expect(load(url, { auth: { type: 'bearer', token: 'made-up-token' } })).rejects.toThrow(
    /401.*Check the credentials/,
  )
  expect(requests.length).toBeLessThan(6)
})

test('a spec may be compressed with gzip', async () => {
  const { write } = scratch()
  const archive = gzipSync(JSON.stringify(RIGHT))
  expect((await load(write('spec.json.gz', archive))).catalog.info.title).toBe('Right')
  await expect(load(write('cut.json.gz', archive.subarray(0, 40)))).rejects.toThrow(/cannot be unpacked/)
})
