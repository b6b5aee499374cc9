// What `npm start` shows: an agent's exchanges with the demo, made through the MCP SDK's client.
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { countTokens } from 'gpt-tokenizer/encoding/o200k_base'
import { valueLines } from '../dist/src/cli/format/run.js'
import { searchLines } from '../dist/src/cli/format/search.js'
import { tableLines } from '../dist/src/cli/format/table.js'
import { print, styled } from '../dist/src/cli/terminal/output.js'

const BEST_CUSTOMERS = `const spent = new Map()
for await (const order of shop.paginate('/orders', { query: { status: ['paid', 'shipped', 'delivered'] } })) {
  spent.set(order.customer_id, (spent.get(order.customer_id) ?? 0) + order.total_cents - order.refunded_cents)
}
const best = [...spent].sort((a, b) => b[1] - a[1]).slice(0, 3)
return Promise.all(best.map(async ([id, cents]) => {
  const { name } = await shop.get(\`/customers/\${id}\`)
  return { name, euros: Math.round(cents / 100) }
}))`

const number = (count) => count.toLocaleString('en')
const indented = (lines) => lines.map((line) => line && ['  ', line].flat())
const heading = (text) => print(['', styled('bold', text)])

/** `takeFetched` returns the bodies that the demo's API has sent since it was last called. */
export async function tour(url, takeFetched) {
  const client = new Client({ name: 'keyhole-tour', version: '1' })
  await client.connect(new StreamableHTTPClientTransport(new URL(url)))

  async function call(name, args) {
    const { content, isError } = await client.callTool({ name, arguments: args })
    if (isError) throw new Error(`${name} failed: ${content[0].text}`)
    return { answer: JSON.parse(content[0].text), tokens: countTokens(content[0].text) }
  }

  async function search(query) {
    const { answer, tokens } = await call('search', { query, limit: 1 })
    print(['', styled('cyan', `search: ${query}`), ...indented(searchLines({ hits: answer.hits }))])
    print([styled('dim', `  ${number(tokens)} tokens returned`)])
  }

  async function execute(code) {
    print(['', styled('cyan', 'execute:'), ...indented(code.split('\n')), ''])
    const { answer, tokens } = await call('execute', { code })
    const fetched = takeFetched().reduce((sum, body) => sum + countTokens(String(body)), 0)
    const cost = `${answer.calls} API calls: ${number(fetched)} tokens fetched, ${number(tokens)} tokens returned`
    const layOut = Array.isArray(answer.result) ? tableLines : valueLines
    print(indented([...layOut(answer.result), '', styled('green', cost)]))
  }

  const { tools } = await client.listTools()
  print(['', `An MCP client has connected to the demo shop. It sees ${tools.map(({ name }) => name).join(' and ')}.`])
  heading('1. "Who are our best customers?" One search, then one script.')
  await search('list orders')
  await execute(BEST_CUSTOMERS)
  heading("2. A recipe is the team's own script for a whole task.")
  await search("where is a customer's latest order and when will it arrive")
  await execute("recipes['order-status']({ email: 'customer7@example.com' })")
  heading('3. A guide says what the spec does not.')
  await search('what counts as revenue')
  await client.close()
}
