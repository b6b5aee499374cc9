import fs from 'node:fs'
import { openStore } from '../../dist/src/store/open.js'

const [job, config] = process.argv.slice(2)
const store = openStore(JSON.parse(config))
const say = (line) => fs.writeSync(1, `${line}\n`)

const jobs = {
  async lease() {
    say(Boolean(await store.lease('job')))
    setTimeout(() => {}, 50_000)
  },
  async append() {
    for (;;) {
      await store.set('whole', Buffer.alloc(100_000, process.pid))
      const { length } = await store.readLog('log')
      const line = `${length} by ${process.pid}`
      if (await store.append('log', length, Buffer.from(line), 600)) say(line)
    }
  },
  async overfill() {
    const large = Buffer.alloc(1_000_000)
    const report = (error) => say(`${error.code}: ${error.message}`)
    await store.set('value', large).catch(report)
    await store.append('log', 1, large, 600).catch(report)
  },
}
await jobs[job]()
