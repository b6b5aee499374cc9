const SUBJECTS = [
  ['keyhole', 'Keyhole', '#2563eb'],
  ['utcp', '@utcp/code-mode', '#94a3b8'],
  ['cloudflare', '@cloudflare/codemode', '#94a3b8'],
]
const PANELS = [
  ['First start to first search', 'start', 'ms'],
  ['Memory', 'memory', 'MB'],
  ['Search', 'search', 'ms'],
  ['Empty script', 'empty', 'ms'],
]
const [WIDTH, HEIGHT, LABELS, BARS] = [420, 104, 150, 185]

function panel(rows, spec, [title, key, unit], x, y) {
  const values = SUBJECTS.map(([id]) => rows[`${id}, ${spec}`][key])
  const most = Math.max(...values.map((value) => value ?? 0))
  const bars = SUBJECTS.map(([, name, colour], row) => {
    const value = values[row]
    const width = value === undefined ? 0 : Math.max((value / most) * BARS, 1.5)
    const label =
      value === undefined ? 'fails' : `${Number(value.toPrecision(value < 10 ? 2 : 3)).toLocaleString('en')} ${unit}`
    const top = 26 + row * 21
    return `<text x="${LABELS - 8}" y="${top + 12}" text-anchor="end">${name}</text>
<rect x="${LABELS}" y="${top}" width="${width.toFixed(1)}" height="15" rx="2" fill="${colour}"/>
<text x="${(LABELS + width + 6).toFixed(1)}" y="${top + 12}">${label}</text>`
  })
  return `<g transform="translate(${x} ${y})"><text y="14" font-weight="bold">${title}, ${spec}</text>\n${bars.join('\n')}</g>`
}

/** Keyhole beside the peers, as bars on linear scales. */
export function chartOf({ keyhole, peers }) {
  const panels = ['GitHub', 'Graph beta'].flatMap((spec, column) =>
    PANELS.map((kind, row) => panel({ ...keyhole, ...peers }, spec, kind, 16 + column * WIDTH, 12 + row * HEIGHT)),
  )
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * WIDTH + 24} ${PANELS.length * HEIGHT + 16}" font-family="sans-serif" font-size="12" fill="#1e293b">
<title>Keyhole beside its peers. Shorter is better.</title>
<rect width="100%" height="100%" fill="#fff"/>
${panels.join('\n')}
</svg>
`
}
