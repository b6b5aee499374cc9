import type { Display } from '../src/runs/types.ts'
import { fieldOf, numberOf, textOf } from './format.ts'

export type Chart = Extract<Display, { kind: 'chart' }>

export interface ChartData {
  axis: 'category' | 'number' | 'time'
  /** The x positions in ascending order. For categories, they are the rows' indexes. */
  xs: number[]
  labels: string[]
  series: (number | null)[][]
}

/** Returns seconds since the epoch. A time without a zone is read as UTC, which the axis shows too. */
function timeOf(value: unknown): number | null {
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d/.test(value)) return null
  const ms = Date.parse(value.replace(/[T ](\d\d:[\d:.]+)$/, 'T$1Z'))
  return Number.isNaN(ms) ? null : ms / 1000
}

/** Bars keep the rows' order. Lines and points use a continuous axis if every `x` is a number, or every one a date. */
export function chartData({ type, rows, x, y }: Chart): ChartData {
  const placed = rows.filter((row) => type === 'bar' || textOf(fieldOf(row, x)) !== '')
  const all = (read: typeof numberOf): boolean =>
    type !== 'bar' && placed.every((row) => read(fieldOf(row, x)) !== null)
  const axis = all(numberOf) ? 'number' : all(timeOf) ? 'time' : 'category'
  const read = { number: numberOf, time: timeOf, category: () => null }[axis]
  const points = placed.map((row, index) => ({ row, at: read(fieldOf(row, x)) ?? index })).sort((a, b) => a.at - b.at)
  return {
    axis,
    xs: points.map(({ at }) => at),
    labels: points.map(({ row }) => textOf(fieldOf(row, x))),
    series: y.map((key) => points.map(({ row }) => numberOf(fieldOf(row, key)))),
  }
}
