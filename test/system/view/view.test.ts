import { text } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { savedViewHtml } from '../../../dist/src/pages/run-view.js'
import { scratch } from '../../support/scene.ts'
import { hostedView, watchedPage } from './show.ts'

const eventually = (read) => expect.poll(read)
const range = (length, make) => Array.from({ length }, (_, index) => make(index))
const request = (index, rest) => ({
  api: 'shop',
  method: 'GET',
  url: `https://shop.test/orders?page=${index}`,
  status: 200,
  write: false,
  start: index * 30,
  ms: 28,
  ...rest,
})
const drawn = (...displays) => ({ displays, requests: [] })
const chart = (type, rows, x, ...y) => ({ kind: 'chart', type, rows, x, y })
const months = range(12, (m) => ({
  month: `2026-${String(m + 1).padStart(2, '0')}`,
  sales: 9000 + m * m * 310,
  refunds: -900 * (m % 4),
}))
const svg = (content) => btoa(`<svg xmlns="http://www.w3.org/2000/svg" width="120" height="40">${content}</svg>`)

test('marks a write that failed with a 200, and shows the hint of a run that succeeded', async () => {
  const view = await hostedView()
  const write = request(0, { method: 'POST', write: true, failed: true })
  await view.show(
    { status: 'ok', result: 1, writes: [write], hint: 'Values were masked.' },
    { displays: [], requests: [write] },
  )
  expect(await view.frame.locator('.code.bad').allInnerTexts()).toEqual(['200 failed', '200 failed'])
  expect(await view.text()).toMatch(/1 failed.*Values were masked/s)
})

test('draws each kind of display, and follows the theme of the host', async () => {
  const view = await hostedView()
  const days = range(90, (d) => ({
    day: new Date(Date.UTC(2026, 0, 90 - d)).toISOString(),
    ms: String(200 + 80 * Math.sin(d / 6)),
  }))
  await view.show(
    {
      status: 'ok',
      result: { total: 12, tags: ['a', 'b'], best: { name: 'Kettle', sold: 31 }, rows: months.slice(0, 2) },
      calls: 3,
    },
    {
      displays: [
        chart('bar', months, 'month', 'sales', 'refunds'),
        chart(
          'bar',
          range(14, (n) => ({ product: `Enamel kettle no. ${n}`, sold: 50 - n * 3 })),
          'product',
          'sold',
        ),
        chart('line', days, 'day', 'ms'),
        chart(
          'scatter',
          range(200, (n) => ({ size: (n * 37) % 101, price: ((n * 37) % 101) * 2 + ((n * 53) % 47) })),
          'size',
          'price',
        ),
        { kind: 'image', mimeType: 'image/svg+xml', base64: svg('<rect width="120" height="40" fill="teal"/>') },
      ],
      requests: [request(0), request(1, { status: 404 }), request(2, { method: 'POST', write: true, status: 201 })],
    },
  )
  expect((await view.inked()).map((pixels) => pixels > 200)).toEqual([true, true, true, true])
  expect(await view.frame.locator('img').evaluate((image) => image.naturalWidth)).toBe(120)
  expect((await view.column('Requests', 1)).map((text) => text.endsWith('write'))).toEqual([false, false, true])
  const background = () => view.frame.evaluate(() => getComputedStyle(document.body).backgroundColor)
  expect(await background()).toBe('rgb(255, 255, 255)')
  await view.picture('light')

  await view.page.evaluate(() => window.bridge.setHostContext({ theme: 'dark' }))
  await eventually(background).toBe('rgb(23, 25, 29)')
  await view.picture('dark')
  expect((await view.inked()).map((pixels) => pixels > 200)).toEqual([true, true, true, true])

  const variables = { '--color-background-primary': 'rgb(1, 2, 3)' }
  await view.page.evaluate(
    (variables) => window.bridge.setHostContext({ theme: 'dark', styles: { variables } }),
    variables,
  )
  await eventually(background).toBe('rgb(1, 2, 3)')
})

test('is used by keyboard alone', async () => {
  const view = await hostedView()
  const result = range(20, (n) => ({ price: n === 0 ? null : ((n * 7) % 20) - 5, name: `item ${n}` }))
  await view.show({ status: 'ok', result }, drawn(chart('bar', months, 'month', 'sales')))
  const press = async (...keys) => {
    for (const key of keys) await view.page.keyboard.press(key)
  }

  await press('Tab', 'ArrowRight', 'ArrowRight')
  expect(await view.frame.locator('.legend b').allInnerTexts()).toEqual(['9,310', '2026-02'])
  await press('End')
  expect(await view.frame.locator('.legend').innerText()).toContain('2026-12')

  await press('Tab', 'Tab', 'Enter')
  expect((await view.column('Result', 1)).slice(0, 6)).toEqual(['-4', '-3', '-2', '-1', '0', '1'])
  await press('Space')
  expect(await view.frame.locator('th[aria-sort=descending]').innerText()).toBe('price')
  await press('Tab', 'Tab', 'Tab', 'Tab', 'Enter')
  expect((await view.column('Result', 1)).slice(-2)).toEqual(['-4', ''])
  await press('Shift+Tab', 'Shift+Tab', 'm', 'Space', '1', '9')
  expect(await view.column('Result', 2)).toEqual(['item 19'])
  await view.picture('keyboard')
})

test('shows a failure, a pause, a long run and a cancelled one', async () => {
  const view = await hostedView({ width: 380 })
  expect(await view.text()).toBe('Running')
  const write = { api: 'shop', method: 'POST', url: 'https://shop.test/orders/7/refunds' }
  const error = {
    code: 'api_error',
    message: 'POST /orders/{id}/refunds answered 409',
    hint: 'It was refunded already.',
    line: 4,
  }
  const answer = {
    status: 'error',
    error,
    calls: 2,
    logs: ['found 1 order'],
    writes: [{ ...write, status: 'unknown' }],
  }
  await view.show(answer, {
    displays: [],
    requests: [request(0), request(1, { ...write, write: true, status: 'unknown' })],
  })
  expect(await view.text()).toMatch(
    /Failed.*api_error, line 4.*409.*refunded already.*Writes sent.*unknown.*found 1 order/s,
  )
  expect(await view.frame.evaluate(() => document.documentElement.scrollWidth)).toBe(380)
  await view.picture('error')

  const pending = [{ ...write, op: 'POST /orders/{id}/refunds', summary: 'Refund an order', body: { amount: 1250 } }]
  await view.show({ status: 'needs_approval', run: 'r1', url: 'http://127.0.0.1:1/approve', pending })
  expect(await view.text()).toMatch(/Needs approval.*Refund an order.*orders\/7\/refunds.*amount.*1250/s)
  await view.picture('approval')
  await view.frame.getByRole('link').click()
  await eventually(() => view.page.evaluate(() => window.opened)).toEqual(['http://127.0.0.1:1/approve'])
  // The test host refuses a second link.
  await view.frame.getByRole('link').click()
  await eventually(view.text).toContain('Open http://127.0.0.1:1/approve in a browser.')

  await view.send({ content: [{ type: 'text', text: '{"status":"running","run":"r1"}' }] })
  expect(await view.text()).toMatch(/Running.*in the background/s)
  await view.send({ content: [{ type: 'text', text: 'Input validation error' }], isError: true })
  expect(await view.text()).toMatch(/Failed.*Input validation error/s)
  await view.page.evaluate(() => window.bridge.sendToolCancelled({}))
  await eventually(view.text).toBe('Cancelled')
})

test('says so where there is nothing to show', async () => {
  const view = await hostedView()
  for (const [result, shown] of [
    [null, 'The script returned nothing.'],
    [[], '[]'],
    [{}, '{}'],
    ['', '""'],
    [0, '0'],
    [false, 'false'],
    [[{}], '1 empty row.'],
  ]) {
    await view.show({ status: 'ok', result })
    expect((await view.text()).split('\n').at(-1)).toBe(shown)
  }
  await view.show(
    { status: 'ok', result: null },
    drawn(
      { kind: 'table', rows: [] },
      chart('line', [], 'x', 'y'),
      chart('bar', [{ x: 'a', y: 'text' }, null], 'x', 'y'),
      chart('line', [{ x: 5, y: 5 }], 'x', 'y'),
      chart('bar', [{ x: 'a', y: 0 }], 'x', 'y'),
      { kind: 'image', mimeType: 'image/png', base64: '' },
    ),
  )
  await eventually(view.text).toMatch(/No rows\..*No rows to draw.*Nothing to draw.*not a valid image\/png image/s)
  await view.picture('empty')
})

test('stays small with huge data, and says what it leaves out', async () => {
  const view = await hostedView()
  const rows = range(50_000, (n) => ({
    id: n,
    value: Math.round(Math.sin(n / 900) * 1e7),
    note: n === 1 ? 'long '.repeat(1e5) : `row ${n}`,
  }))
  const wide = [Object.fromEntries(range(500, (n) => [`column ${n}`, n]))]
  await view.show(
    { status: 'ok', result: wide, calls: 2000, truncated: { id: 'r', note: 'The result is cut.' } },
    {
      displays: [
        { kind: 'table', title: 'Rows', rows },
        chart('line', rows, 'id', 'value'),
        chart('bar', rows.slice(0, 5000), 'id', 'value'),
      ],
      requests: range(1000, request),
    },
  )
  expect(await view.text()).toMatch(/1–12 of 50,000 rows.*only a part.*440 more columns.*1,000 of the 2,000 requests/s)
  expect(await view.frame.locator('*').count()).toBeLessThan(1000)
  expect((await view.inked()).map((pixels) => pixels > 200)).toEqual([true, true])
  await view.picture('huge')
  await view.frame.getByRole('button', { name: 'id', exact: true }).click({ clickCount: 2 })
  expect((await view.column('Rows', 1))[0]).toBe('49999')
})

const MARKUP = '</script><!--<img src=x onerror=alert(1)><b id=injected>$& "\'&amp;'
const laden = {
  answer: {
    status: 'error',
    error: { code: MARKUP, message: MARKUP, hint: MARKUP, url: 'javascript:alert(1)' },
    logs: [MARKUP],
    writes: [{ api: MARKUP, method: 'POST', url: MARKUP, status: 'dry-run', body: { [MARKUP]: MARKUP } }],
  },
  view: {
    displays: [
      {
        kind: 'table',
        title: MARKUP,
        rows: JSON.parse(`[{"__proto__":"own","constructor":1},{${JSON.stringify(MARKUP)}:2}]`),
      },
      chart('bar', [{ [MARKUP]: MARKUP, n: 1 }], MARKUP, 'n', MARKUP),
      { kind: 'image', mimeType: 'image/svg+xml', base64: svg('<script>alert(1)</script>') },
    ],
    requests: [request(0, { url: MARKUP, method: MARKUP, status: MARKUP })],
  },
}

async function expectOnlyText(frame) {
  await frame.locator('canvas').waitFor()
  expect(await frame.locator('#injected, a, main script, img[src=x]').count()).toBe(0)
  expect(await frame.locator('.failure p').allInnerTexts()).toEqual([MARKUP, MARKUP])
  expect(await frame.locator('table').first().locator('td').allInnerTexts()).toEqual(['own', '1', '', '', '', '2'])
}

test('keeps markup as text', async () => {
  const view = await hostedView()
  await view.show(laden.answer, laden.view)
  await expectOnlyText(view.frame)
  await view.picture('markup')
})

test('a saved page needs no host, and follows the system theme', async () => {
  const page = await watchedPage({ colorScheme: 'dark' })
  await page.goto(pathToFileURL(scratch().write('run.html', savedViewHtml(laden.answer, laden.view))).href)
  await expectOnlyText(page)
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(23, 25, 29)')
})

test('says at the top that writes failed or were not sent, though the script returned', async () => {
  const view = await hostedView()
  const writes = [request(0, { method: 'POST' }), request(1, { method: 'POST', status: 422, failed: true })]
  await view.show(
    { status: 'ok', result: 1, writes: writes.slice(0, 1), notSent: 5 },
    { displays: [], requests: [], writes },
  )
  expect(await view.frame.locator('header').innerText()).toMatch(/Not all writes.*1 succeeded, 1 failed, 5 not sent/s)
})

const FILE = { kind: 'file', id: 'f1', name: 'items.csv', mimeType: 'text/csv', bytes: 3, text: '1\r\n' }

test.each([
  ['its content', FILE, { resource: { text: FILE.text } }],
  ['a link, if it is large', { ...FILE, bytes: 1e6 }, { type: 'resource_link', uri: 'keyhole://file/f1' }],
])('hands the host a file to download, as %s', async (_, file, expected) => {
  const view = await hostedView()
  await view.show({ status: 'ok' }, { displays: [file], requests: [] })
  await view.frame.getByRole('button', { name: 'Download items.csv' }).click()
  await expect.poll(() => view.page.evaluate(() => window.downloads)).toMatchObject([expected])
})

test('a saved page downloads its file by itself', async () => {
  const page = await watchedPage()
  const html = savedViewHtml({ status: 'ok' }, { displays: [FILE], requests: [] })
  await page.goto(pathToFileURL(scratch().write('run.html', html)).href)
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Download' }).click(),
  ])
  expect([download.suggestedFilename(), await text(await download.createReadStream())]).toEqual([FILE.name, FILE.text])
})

test('shows control and direction characters as escapes', async () => {
  const view = await hostedView()
  const text = 'a\u202eb\x9bc\x1b'
  await view.show(
    { status: 'ok', result: { [text]: text } },
    { displays: [{ kind: 'table', title: text, rows: [{ [text]: text }] }], requests: [request(0, { url: text })] },
  )
  expect((await view.text()).match(/a\\u202eb\\u009bc\\u001b/gi)).toHaveLength(6)
})
