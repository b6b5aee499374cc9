type Labels = Record<string, string>

export interface Metric {
  /** Returns lines in Prometheus's text format. */
  lines(): string[]
}

const BUCKET_SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 60, 300]

/** JSON escapes the same three characters that the format does, and label values hold no other controls. */
const formatLabels = (labels: Labels): string[] => Object.entries(labels).map(([k, v]) => `${k}=${JSON.stringify(v)}`)
const braced = (...pairs: string[]): string => (pairs.some(Boolean) ? `{${pairs.filter(Boolean).join(',')}}` : '')
const heading = (name: string, type: string, help: string): string[] => [
  `# HELP ${name} ${help}`,
  `# TYPE ${name} ${type}`,
]

/** A value that is read at each scrape. */
export function createGauge(name: string, help: string, read: () => number): Metric {
  return { lines: () => [...heading(name, name.endsWith('_total') ? 'counter' : 'gauge', help), `${name} ${read()}`] }
}

export function createCounter(name: string, help: string): Metric & { add(labels: Labels, amount?: number): void } {
  const totals = new Map<string, number>()
  return {
    add(labels, amount = 1) {
      const series = braced(...formatLabels(labels))
      totals.set(series, (totals.get(series) ?? 0) + amount)
    },
    lines: () => [...heading(name, 'counter', help), ...[...totals].map(([series, n]) => `${name}${series} ${n}`)],
  }
}

export function createHistogram(name: string, help: string): Metric & { add(labels: Labels, ms: number): void } {
  const all = new Map<string, { buckets: number[]; sum: number; count: number }>()
  return {
    add(labels, ms) {
      const key = formatLabels(labels).join(',')
      const { buckets, sum, count } = all.get(key) ?? { buckets: [], sum: 0, count: 0 }
      const seconds = ms / 1000
      const counted = BUCKET_SECONDS.map((limit, i) => (buckets[i] ?? 0) + Number(seconds <= limit))
      all.set(key, { buckets: counted, sum: sum + seconds, count: count + 1 })
    },
    lines: () => [
      ...heading(name, 'histogram', help),
      ...[...all].flatMap(([key, { buckets, sum, count }]) => [
        ...[...buckets, count].map(
          (n, i) => `${name}_bucket${braced(key, `le="${BUCKET_SECONDS[i] ?? '+Inf'}"`)} ${n}`,
        ),
        `${name}_sum${braced(key)} ${sum}`,
        `${name}_count${braced(key)} ${count}`,
      ]),
    ],
  }
}
