// The same work in plain Node, with a keep-alive connection and nothing in between.
import http from 'node:http'

const agent = new http.Agent({ keepAlive: true })

const get = (url) =>
  new Promise((resolve, reject) => {
    const onResponse = (response) => {
      const chunks = []
      response.on('data', (chunk) => chunks.push(chunk))
      response.on('end', () =>
        resolve({ link: response.headers.link, body: JSON.parse(Buffer.concat(chunks).toString()) }),
      )
    }
    http.get(url, { agent }, onResponse).on('error', reject)
  })

async function* paginate(first) {
  for (let url = first; url; ) {
    const { link, body } = await get(url)
    yield* body
    url = /<(.*)>/.exec(link ?? '')?.[1]
  }
}

const WORK = {
  async calls(base) {
    let sum = 0
    for (let i = 0; i < 200; i++) sum += (await get(`${base}/users/user${i}`)).body.id
    return sum
  },
  async aggregate(base) {
    const comments = {}
    for await (const issue of paginate(`${base}/repos/acme/50/issues`)) {
      comments[issue.user.login] = (comments[issue.user.login] ?? 0) + issue.comments
    }
    return comments
  },
}

process.on('message', async ({ work, base }) => {
  const began = performance.now()
  const result = await WORK[work](base)
  process.send({ ms: performance.now() - began, result })
})
process.on('disconnect', () => process.exit())
process.send('ready')
