import uPlot from 'uplot'
import { clip } from '../src/common/values.ts'
import type { Chart, ChartData } from './chart-data.ts'
import { formatNumber } from './format.ts'

/** A canvas cannot use CSS variables, so these are read from the page before each drawing. */
export interface Paint {
  font: string
  text: string
  grid: string
  series: string[]
}

const CHARACTER_PX = 7
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 }).format

/** Small numbers may be years, so they get no thousands separator. */
const numberLabel = (value: number): string => (Math.abs(value) < 10_000 ? String(value) : formatNumber(value))

/** Uses short labels such as 1.2M, unless they would make two ticks look alike. */
function tickLabels(ticks: number[]): string[] {
  const short = ticks.map(ticks.some((tick) => Math.abs(tick) >= 10_000) ? compact : formatNumber)
  return new Set(short).size === ticks.length ? short : ticks.map(formatNumber)
}

/** The bars of several series stand side by side in each category's slot. */
function bars(count: number): uPlot.Series.PathBuilder {
  return (plot, series, first, last) => {
    const slot = plot.valToPos(1, 'x', true) - plot.valToPos(0, 'x', true)
    const width = Math.min((slot * 0.72) / count, 56 * devicePixelRatio)
    const base = plot.valToPos(0, 'y', true)
    const fill = new Path2D()
    for (let index = first; index <= last; index++) {
      const value = plot.data[series]?.[index]
      if (!value) continue
      const left = plot.valToPos(index, 'x', true) + width * (series - 1 - count / 2)
      const top = plot.valToPos(value, 'y', true)
      const radius = Math.min(width / 6, 3 * devicePixelRatio)
      fill.roundRect(left, top, width > 4 ? width - 1 : Math.max(width, 1), base - top, [radius, radius, 0, 0])
    }
    return { fill }
  }
}

/** Labels that do not fit are slanted, or thinned out if there are many or they all start with a digit. */
function categoryAxis(labels: string[], width: number): uPlot.Axis {
  const longest = labels.reduce((most, label) => Math.max(most, Math.min(label.length, 20)), 1) * CHARACTER_PX
  const slot = (width - 60) / labels.length
  const slanted = longest + 6 > slot && slot >= 18 && !labels.every((label) => /^\d/.test(label))
  const stride = slanted ? 1 : Math.ceil((longest + 6) / slot)
  return {
    splits: () => labels.flatMap((_, index) => (index % stride === 0 ? index : [])),
    values: (_, ticks) => ticks.map((index) => clip(labels[index] ?? '', 20).replace(/\s+/g, ' ')),
    ...(slanted && { rotate: 45, size: 20 + longest * 0.62 }),
  }
}

export function plotOptions({ type }: Chart, data: ChartData, width: number, paint: Paint): uPlot.Options {
  const { axis, labels, series } = data
  const common: uPlot.Axis = { font: paint.font, stroke: paint.text, ticks: { show: false } }
  const grid = { stroke: paint.grid, width: 1 }
  const scaled: uPlot.Axis =
    axis === 'number' ? { space: 70, values: (_, ticks) => ticks.map(numberLabel) } : { space: 70 }
  const xAxis = { size: axis === 'time' ? 44 : 30, ...(axis === 'category' ? categoryAxis(labels, width) : scaled) }
  const fromZero: uPlot.Range.Function = (_, min, max) =>
    min === 0 && max === 0 ? [0, 1] : [Math.min(min, 0) * 1.08, Math.max(max, 0) * 1.08]
  return {
    width,
    height: 200 + Number(xAxis.size),
    // The first slanted label extends past the left edge.
    padding: [12, axis === 'category' ? 8 : 24, 0, xAxis.rotate ? Math.max(0, Number(xAxis.size) - 64) : 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, ...(type === 'bar' && { points: { show: false } }) },
    fmtDate: (template) => uPlot.fmtDate(template.replace('{M}/{D}', '{MMM} {D}').replace('/{YY}', ' {YYYY}')),
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
    scales: {
      x: { time: axis === 'time', ...(axis === 'category' && { range: [-0.5, labels.length - 0.5] }) },
      y: type === 'bar' ? { range: fromZero } : {},
    },
    axes: [
      { ...common, ...xAxis, grid: { ...grid, show: type === 'scatter' } },
      {
        ...common,
        grid,
        space: 36,
        values: (_, ticks) => tickLabels(ticks),
        size: (_, values) => 14 + Math.max(2, ...(values ?? []).map((text) => text.length)) * CHARACTER_PX,
      },
    ],
    series: [
      {},
      ...paint.series.map((colour): uPlot.Series => {
        const points = { fill: colour, size: labels.length > 1000 ? 3 : 6, width: 0 }
        if (type === 'bar') return { fill: colour, width: 0, paths: bars(series.length), points: { show: false } }
        if (type === 'scatter') return { stroke: colour, paths: () => null, points: { ...points, show: true } }
        return { stroke: colour, width: 2, points }
      }),
    ],
  }
}
