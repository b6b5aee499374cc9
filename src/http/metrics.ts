import type { AuditEvent } from '../audit/events.ts'
import type { OpenGateway } from '../gateway/types.ts'
import { createCounter, createGauge, createHistogram } from './prometheus.ts'

export interface Metrics {
  countResponse(status: number): void
  text(): string
  stop(): void
}

const statusClass = (status: number | string): string =>
  typeof status === 'number' ? `${Math.floor(status / 100)}xx` : status

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1e6
}

/** Labels come from the configuration or from fixed lists, never from a caller: no users, paths or queries. */
export function createMetrics(gateway: OpenGateway, sessionCount: () => number): Metrics {
  const events = {
    responses: createCounter('keyhole_http_responses_total', 'Responses at /mcp, by HTTP status'),
    searches: createCounter('keyhole_searches_total', 'Searches, by whether nothing matched well'),
    searchTime: createHistogram('keyhole_search_seconds', 'Time that a search took'),
    runs: createCounter('keyhole_runs_total', 'Runs that ended, by outcome: ok or the error code'),
    runTime: createHistogram('keyhole_run_seconds', 'Time from the start of a run to its end'),
    refusals: createCounter('keyhole_refusals_total', 'Runs that were not started, for lack of room'),
    decisions: createCounter('keyhole_decisions_total', 'Decisions on pending writes'),
    requests: createCounter('keyhole_upstream_requests_total', 'Requests to the APIs'),
    failures: createCounter('keyhole_upstream_failures_total', 'Responses that were failures, whatever their status'),
    requestTime: createHistogram('keyhole_upstream_seconds', 'Time that an API took to answer'),
    fetched: createCounter('keyhole_fetched_bytes_total', 'Bytes that scripts read from the APIs'),
    returned: createCounter('keyhole_returned_bytes_total', 'Bytes that scripts returned to agents'),
  }
  const readings = [
    createGauge('keyhole_runs_running', 'Runs in a worker now', () => gateway.stats().running),
    createGauge('keyhole_runs_queued', 'Runs that wait for a worker', () => gateway.stats().queued),
    createGauge('keyhole_workers', 'Worker processes', () => gateway.stats().workers),
    createGauge('keyhole_sessions', 'Sessions of 2025 clients', sessionCount),
    createGauge('process_resident_memory_bytes', 'Memory of the gateway, without its workers', process.memoryUsage.rss),
    createGauge('process_cpu_seconds_total', 'CPU time of the gateway, without its workers', cpuSeconds),
  ]
  for (const unlabelled of [events.refusals, events.fetched, events.returned]) unlabelled.add({}, 0)

  function record(event: AuditEvent): void {
    switch (event.event) {
      case 'search':
        events.searches.add({ weak: String(event.weak) })
        events.searchTime.add({}, event.ms)
        break
      case 'request': {
        const { api, write, status, failed, ms } = event
        const kind = write ? 'write' : 'read'
        events.requests.add({ api, kind, status: statusClass(status) })
        if (failed) events.failures.add({ api, kind })
        if (typeof status === 'number') events.requestTime.add({ api }, ms)
        break
      }
      case 'end':
        events.runs.add({ outcome: event.error ?? event.status })
        events.runTime.add({}, event.ms)
        events.fetched.add({}, event.fetchedBytes)
        events.returned.add({}, event.returnedBytes)
        break
      case 'decision':
        events.decisions.add({ decision: event.decision })
        break
      case 'refusal':
        events.refusals.add({})
    }
  }

  return {
    countResponse: (status) => events.responses.add({ status: String(status) }),
    text: () => `${[...Object.values(events), ...readings].flatMap((metric) => metric.lines()).join('\n')}\n`,
    stop: gateway.observe(record),
  }
}
