import type { Display } from '../src/runs/types.ts'
import { formatValue, getField, showControls, toNumber } from './format.ts'

export type Chart = Extract<Display, { kind: 'chart' }>

export interface ChartData {
  axis: 'category' | 'number' | 'time'
  /** The x positions in ascending order. For categories, they are the rows' indexes. */
  xs: number[]
  labels: string[]
  series: (number | null)[][]
}

/** Returns seconds since the epoch. A time without a zone is read as UTC, which the axis shows too. */
function toTime(value: unknown): number | null {
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d/.test(value)) return null
  const ms = Date.parse(value.replace(/[T ](\d\d:[\d:.]+)$/, 'T$1Z'))
  return Number.isNaN(ms) ? null : ms / 1000
}

/** Bars keep the rows' order. Lines and points use a continuous axis if every `x` is a number, or every one a date. */
export function chartData({ type, rows, x, y }: Chart): ChartData {
  const placed = rows.filter((row) => type === 'bar' || formatValue(getField(row, x)) !== '')
  const all = (read: typeof toNumber): boolean =>
    type !== 'bar' && placed.every((row) => read(getField(row, x)) !== null)
  const axis = all(toNumber) ? 'number' : all(toTime) ? 'time' : 'category'
  const read = { number: toNumber, time: toTime, category: () => null }[axis]
  const points = placed.map((row, index) => ({ row, at: read(getField(row, x)) ?? index })).sort((a, b) => a.at - b.at)
  return {
    axis,
    xs: points.map(({ at }) => at),
    labels: points.map(({ row }) => showControls(formatValue(getField(row, x)))),
    series: y.map((key) => points.map(({ row }) => toNumber(getField(row, key)))),
  }
}
