import { formatStatus, isSuccess } from '../src/common/success.ts'
import type { PendingRequest, TimelineEntry, WriteReport } from '../src/runs/types.ts'
import { createDetails, h } from './dom.ts'
import { duration } from './format.ts'
import { type Column, table } from './table.ts'
import { valueView } from './value.ts'

const method = (name: string, write: boolean): HTMLElement =>
  h('span', { class: write ? 'method write' : 'method' }, name)

function statusBadge(request: TimelineEntry | WriteReport): HTMLElement {
  const { status } = request
  const good = typeof status === 'number' && isSuccess(request)
  const tone = good ? 'ok' : status === 'unknown' || status === 'dry-run' ? 'wait' : 'bad'
  return h('span', { class: `code ${tone}` }, formatStatus(request))
}

export const measureDuration = (requests: TimelineEntry[]): number =>
  requests.reduce((latest, { start, ms }) => Math.max(latest, start + ms), 0)

/** Renders each request as a bar on the run's timeline. Writes are marked by a word as well as by colour. */
export function timelineView(requests: TimelineEntry[]): HTMLElement {
  const percent = (ms: number): string => `${(100 * ms) / total}%`
  const total = measureDuration(requests) || 1
  const severalApis = new Set(requests.map(({ api }) => api)).size > 1
  const columns: Column<TimelineEntry>[] = [
    ...(severalApis ? [{ label: 'API', value: ({ api }: TimelineEntry) => api }] : []),
    {
      label: 'Request',
      class: 'request',
      value: (entry) => `${entry.url} ${entry.method}${entry.write ? ' write' : ''}`,
      cell: ({ url, write, method: name }) =>
        h(
          'div',
          {},
          method(name, write),
          h('span', { class: 'url', title: url }, url.replace(/^https?:\/\/[^/]+(?=\/)/, '')),
          write && h('span', { class: 'tag' }, 'write'),
        ),
    },
    { label: 'Status', value: ({ status }) => status, cell: statusBadge },
    { label: 'Took', class: 'number', value: ({ ms }) => ms, cell: ({ ms }) => duration(ms) },
    {
      label: 'Timeline',
      class: 'track',
      value: ({ start }) => start,
      cell: ({ start, ms, write }) =>
        h('span', {
          class: write ? 'bar write' : 'bar',
          style: `margin-left: ${percent(start)}; width: ${percent(ms)}`,
          role: 'img',
          'aria-label': `Began after ${duration(start)}`,
        }),
    },
  ]
  return table('Requests', columns, requests, 8)
}

/** Lists pending, sent or dry-run writes, each with its full URL, headers and body. */
export function writesView(writes: (PendingRequest | WriteReport)[]): HTMLElement {
  const items = writes.map((write) => {
    const { body, headers, summary }: Partial<PendingRequest> = write
    return h(
      'li',
      {},
      summary && h('p', {}, summary),
      h(
        'div',
        {},
        method(write.method, true),
        h('span', { class: 'url' }, write.url),
        'status' in write && statusBadge(write),
      ),
      headers && Object.keys(headers).length > 0 && createDetails(['Headers'], () => valueView('Headers', headers)),
      body !== undefined && createDetails(['Body'], () => valueView('Body', body), writes.length === 1),
    )
  })
  return h('ul', { class: 'writes', tabindex: '0' }, ...items)
}
