import uPlot from 'uplot'
import { clip, formatCount } from '../src/common/values.ts'
import { type Chart, chartData } from './chart-data.ts'
import { createDetails, h, note } from './dom.ts'
import { formatNumber } from './format.ts'
import { type Paint, plotOptions } from './plot.ts'
import { rowsView } from './value.ts'

/** Sent on `window` when the colours may have changed. */
export const THEME_EVENT = 'themechange'
const COLOURS = 8

/** Renders a chart whose legend shows the values of the point selected by the pointer or the arrow keys. */
export function chartView(name: string, chart: Chart): HTMLElement {
  const data = chartData(chart)
  const rows = createDetails([`Data, ${formatCount(chart.rows.length, 'row')}`], () => rowsView(name, chart.rows))
  if (chart.rows.length === 0) return note('No rows to draw.')
  if (!data.series.some((values) => values.some((value) => value !== null))) {
    const reason = `Nothing to draw: no row has both ${chart.x} and a number in ${chart.y.join(' or ')}.`
    return h('div', {}, note(reason), rows)
  }

  const at = h('b')
  const keys = chart.y.map((label, index) => ({
    label: clip(label, 60),
    swatch: h('i', { class: 'swatch', style: `color: var(--series-${index % COLOURS})` }),
    value: h('b'),
  }))
  const entries = keys.map(({ swatch, label, value }) => h('span', {}, swatch, label, value))
  const legend = h('div', { class: 'legend', 'aria-live': 'polite' }, ...entries, h('span', {}, clip(chart.x, 60), at))
  const area = h('div', {
    class: 'plot',
    tabindex: '0',
    role: 'application',
    'aria-label': `${name}: ${chart.type} chart. The arrow keys read its values.`,
  })

  let plot: uPlot | undefined
  let current: number | undefined
  function readOut(index: number | undefined): void {
    current = index
    at.textContent = index === undefined ? '' : clip(data.labels[index] ?? '', 80)
    keys.forEach(({ value }, series) => {
      const number = index === undefined ? undefined : data.series[series]?.[index]
      value.textContent = number === undefined ? '' : number === null ? '–' : formatNumber(number)
    })
  }

  function draw(): void {
    plot?.destroy()
    plot = undefined
    if (area.clientWidth < 100) return
    const style = getComputedStyle(area)
    const paint: Paint = {
      font: `11px ${style.fontFamily}`,
      text: style.color,
      grid: style.borderTopColor,
      series: keys.map(({ swatch }) => getComputedStyle(swatch).color),
    }
    const hooks = { setCursor: [({ cursor }: uPlot) => readOut(cursor.idx ?? undefined)] }
    plot = new uPlot({ ...plotOptions(chart, data, area.clientWidth, paint), hooks }, [data.xs, ...data.series], area)
  }

  area.addEventListener('keydown', (event) => {
    const last = data.xs.length - 1
    const moves: Record<string, number> = {
      ArrowRight: (current ?? -1) + 1,
      ArrowLeft: (current ?? last + 1) - 1,
      Home: 0,
      End: last,
    }
    const wanted = moves[event.key]
    if (wanted === undefined) return
    event.preventDefault()
    const index = Math.max(0, Math.min(wanted, last))
    plot?.setCursor({ left: plot.valToPos(data.xs[index] ?? 0, 'x'), top: 0 })
    // Several points may share a pixel.
    readOut(index)
  })
  new ResizeObserver(() => area.clientWidth !== plot?.width && requestAnimationFrame(draw)).observe(area)
  addEventListener(THEME_EVENT, draw)
  return h('div', { class: 'chart' }, legend, area, rows)
}
