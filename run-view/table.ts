import { clip, formatCount } from '../src/common/values.ts'
import { button, type Child, createDetails, h, preformatted } from './dom.ts'
import { formatNumber, formatValue, toNumber } from './format.ts'

export interface Column<Row> {
  label: string
  /** Returns the value to sort and filter by. It is also displayed, unless `cell` is defined. */
  value(row: Row): unknown
  cell?(row: Row): Child
  class?: string
}

const CELL_CHARACTERS = 120
const collator = new Intl.Collator(undefined, { numeric: true })

function plainCell(value: unknown): Child {
  const text = formatValue(value)
  if (text.length <= CELL_CHARACTERS) return text
  const whole = (): Node => preformatted(typeof value === 'string' ? value : JSON.stringify(value, null, 2))
  return createDetails([clip(text, CELL_CHARACTERS / 2)], whole)
}

function renderCell<Row>(row: Row, column: Column<Row>): HTMLElement {
  if (column.cell) return h('td', { class: column.class ?? '' }, column.cell(row))
  const value = column.value(row)
  return h('td', { class: column.class ?? (formatValue(value).length > 32 ? 'long' : 'short') }, plainCell(value))
}

/** Numbers come before text, and empty cells last in either direction. */
function sortRows<Row>(rows: Row[], column: Column<Row>, direction: 1 | -1): Row[] {
  const keyed = rows.map((row) => ({ row, text: formatValue(column.value(row)), number: toNumber(column.value(row)) }))
  keyed.sort((a, b) => {
    if (!a.text || !b.text) return Number(!a.text) - Number(!b.text)
    const byNumber = a.number === b.number ? 0 : (a.number ?? Infinity) - (b.number ?? Infinity)
    return direction * (byNumber || collator.compare(a.text, b.text))
  })
  return keyed.map(({ row }) => row)
}

/** Renders a sortable table. With several pages it also has a filter, and keeps only the current page in the DOM. */
export function table<Row>(name: string, columns: Column<Row>[], rows: Row[], pageRows = 12): HTMLElement {
  let ordered = rows
  let matching = rows
  let page = 0

  const body = h('tbody')
  const position = h('span', { role: 'status' })
  const filter = h('input', { type: 'search', placeholder: 'Filter', 'aria-label': `Filter ${name}` })
  const previous = button('‹', () => show(page - 1), { 'aria-label': 'Previous page' })
  const next = button('›', () => show(page + 1), { 'aria-label': 'Next page' })

  function show(wanted: number): void {
    const last = Math.max(0, Math.ceil(matching.length / pageRows) - 1)
    page = Math.max(0, Math.min(wanted, last))
    const first = page * pageRows
    const shown = matching.slice(first, first + pageRows)
    body.replaceChildren(...shown.map((row) => h('tr', {}, ...columns.map((column) => renderCell(row, column)))))
    const range = `${formatNumber(first + 1)}–${formatNumber(first + shown.length)}`
    const total = formatCount(matching.length, filter.value ? 'matching row' : 'row')
    position.textContent = shown.length > 0 ? `${range} of ${total}` : 'No rows match'
    // A button that is really disabled would drop the keyboard's focus.
    previous.ariaDisabled = String(page === 0)
    next.ariaDisabled = String(page === last)
  }

  function refilter(): void {
    const wanted = filter.value.toLowerCase()
    const matches = (row: Row): boolean =>
      columns.some(({ value }) => formatValue(value(row)).toLowerCase().includes(wanted))
    matching = wanted ? ordered.filter(matches) : ordered
    show(0)
  }

  const headers = columns.map((column) => {
    const header = h('th', { scope: 'col', class: column.class ?? '' }, button(clip(column.label, 60), sort))
    function sort(): void {
      const order = header.ariaSort === null ? 'ascending' : header.ariaSort === 'ascending' ? 'descending' : null
      for (const other of headers) other.ariaSort = other === header ? order : null
      ordered = order ? sortRows(rows, column, order === 'ascending' ? 1 : -1) : rows
      refilter()
    }
    return header
  })

  filter.addEventListener('input', refilter)
  show(0)
  return h(
    'div',
    { class: 'table' },
    h('div', { class: 'scroll' }, h('table', { 'aria-label': name }, h('thead', {}, h('tr', {}, ...headers)), body)),
    rows.length > pageRows && h('div', { class: 'pager' }, filter, position, previous, next),
  )
}
