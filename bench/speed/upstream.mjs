// A loopback stand-in for two of GitHub's endpoints and a file store, in a process of its own so that it shares no thread.
import http from 'node:http'
import { Readable } from 'node:stream'

const PAGE_BYTES = 2 ** 20
const issue = (id) => ({
  id,
  number: id,
  title: `Issue ${id}: the export stops after the first page of results`,
  state: id % 3 ? 'open' : 'closed',
  comments: id % 17,
  user: {
    login: `user${id % 50}`,
    id: id % 50,
    url: `https://api.example.com/users/user${id % 50}`,
    site_admin: false,
  },
  labels: [{ id: id % 7, name: `area-${id % 7}`, color: 'ededed', default: false }],
  created_at: new Date(1.7e12 + id * 1e6).toISOString(),
  body: 'Steps to reproduce, what was expected, and what happened instead. '.repeat(4),
})
const perPage = Math.round(PAGE_BYTES / JSON.stringify(issue(1000)).length)
const createPage = (page) =>
  Buffer.from(JSON.stringify(Array.from({ length: perPage }, (_, row) => issue(page * perPage + row))))
// The pages that are timed are made beforehand.
const pages = Array.from({ length: 50 }, (_, page) => createPage(page))
const small = Buffer.from(JSON.stringify(issue(1)))

/** A blob's name is its size in MB. An upload is answered with the number of bytes that arrived. */
async function serveBlob(request, response, mb) {
  if (request.method === 'GET') return Readable.from(Array(mb).fill(Buffer.alloc(2 ** 20, 'blob'))).pipe(response)
  const bytes = await request.reduce((sum, chunk) => sum + chunk.length, 0)
  response.setHeader('content-type', 'application/json').end(JSON.stringify({ bytes }))
}

/** An export is one array of about that many MB, made of the first pages. */
function serveExport(response, mb) {
  const parts = pages.slice(0, mb).flatMap((page, at) => [at === 0 ? '[' : ',', page.subarray(1, -1)])
  Readable.from([...parts, ']']).pipe(response.setHeader('content-type', 'application/json'))
}

const server = http.createServer((request, response) => {
  if (request.url.startsWith('/blobs/'))
    return serveBlob(request, response, Number(request.url.slice('/blobs/'.length)))
  if (request.url.startsWith('/exports/')) return serveExport(response, Number(request.url.slice('/exports/'.length)))
  const url = new URL(request.url, `http://${request.headers.host}`)
  // The repository's name is its number of pages.
  const total = Number(/^\/repos\/\w+\/(\d+)\/issues$/.exec(url.pathname)?.[1] ?? 0)
  const page = Number(url.searchParams.get('page') ?? 1)
  if (page < total) {
    url.searchParams.set('page', page + 1)
    response.setHeader('link', `<${url}>; rel="next"`)
  }
  response.setHeader('content-type', 'application/json')
  if (!total) return response.end(small)
  response.end(page > total ? '[]' : (pages[page - 1] ?? createPage(page - 1)))
})
server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`))
process.on('disconnect', () => process.exit())
