const best = (peers, spec, key) =>
  Math.min(...['utcp', 'cloudflare'].map((name) => peers[`${name}, ${spec}`][key] ?? Infinity))

const compareLibraries = (spec, keys) =>
  keys.map((key) => [
    `The library ÷ UTCP: ${key} on ${spec}`,
    1,
    ({ keyhole, peers }) => keyhole[`library, ${spec}`][key] / peers[`utcp, ${spec}`][key],
  ])

/** Each target's name, the most that it may be, and how to read it from the results. */
const TARGETS = [
  ...['system Node', 'Node 24'].map((node) => [
    `Handshake ÷ node -e 1, ${node}`,
    4,
    ({ starts }) => starts[`GitHub, ${node}`].handshake / starts[`GitHub, ${node}`].floor,
  ]),
  [
    'First start on Graph ÷ parsing the file',
    4,
    ({ starts }) => starts['Graph beta'].first / starts['Graph beta'].floor,
  ],
  [
    'Second start on Graph ÷ parsing the file',
    1,
    ({ starts }) => starts['Graph beta'].second / starts['Graph beta'].floor,
  ],
  ['Memory on Graph, MB', 350, ({ keyhole }) => keyhole['keyhole, Graph beta'].memory],
  [
    'Memory on Graph ÷ the best peer’s',
    0.2,
    ({ keyhole, peers }) => keyhole['keyhole, Graph beta'].memory / best(peers, 'Graph beta', 'memory'),
  ],
  [
    'Search on Graph ÷ the best peer’s',
    0.1,
    ({ keyhole, peers }) => keyhole['keyhole, Graph beta'].search / best(peers, 'Graph beta', 'search'),
  ],
  [
    'Search on Graph ÷ on GitHub',
    4,
    ({ keyhole }) => keyhole['keyhole, Graph beta'].search / keyhole['keyhole, GitHub'].search,
  ],
  [
    'Empty script on GitHub ÷ the best peer’s',
    0.1,
    ({ keyhole, peers }) => keyhole['keyhole, GitHub'].empty / best(peers, 'GitHub', 'empty'),
  ],
  [
    'The same, back to back',
    0.1,
    ({ keyhole, peers }) => keyhole['keyhole, GitHub'].emptyBackToBack / best(peers, 'GitHub', 'emptyBackToBack'),
  ],
  [
    'Empty script on Graph ÷ on GitHub',
    1.2,
    ({ keyhole }) => keyhole['keyhole, Graph beta'].empty / keyhole['keyhole, GitHub'].empty,
  ],
  [
    '200 calls ÷ plain node:http',
    4,
    ({ throughput }) => throughput['200 calls'].keyhole / throughput['200 calls'].floor,
  ],
  ['50 MB ÷ plain Node', 2, ({ throughput }) => throughput['50 MB'].keyhole / throughput['50 MB'].floor],
  ['A small run beside 8 spinning scripts ÷ alone', 5, ({ computing }) => computing['8 spinning scripts'].ratio],
  ['A small run beside 64 waiting runs ÷ alone', 5, ({ computing }) => computing['64 waiting runs'].ratio],
  ...compareLibraries('GitHub', ['start', 'search', 'empty', 'emptyBackToBack', 'memory', 'calls']),
  ...compareLibraries('Graph beta', ['start', 'search', 'empty', 'emptyBackToBack', 'memory']),
  ['3,000 planned writes ÷ 300', 12, ({ jobs }) => jobs['300 and 3,000 writes, one approval'].ratio],
  ['Memory added by a 500 MB file, MB', 100, ({ jobs }) => jobs['500 MB down and up'].added],
  ['A small run beside twelve downloads ÷ alone', 5, ({ downloads }) => downloads['a small run'].ratio],
  ['Search on the directory, ms', 50, ({ directory }) => directory['1/1'].search],
  ['Tool definitions with the directory, tokens', 800, ({ directory }) => directory['1/1'].toolTokens],
]

export function judge(results) {
  const rows = TARGETS.map(([name, most, read]) => [
    name,
    { measured: read(results), 'at most': most, met: read(results) <= most },
  ])
  return Object.fromEntries(rows)
}
