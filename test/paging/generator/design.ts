import { createHash } from 'node:crypto'
import { QUIRKS } from './quirks.ts'

/** Names that real APIs use. A dot or brackets are part of the name, and `a/b` is a field of an object. */
const NAMES = {
  page: [
    ['page', 'per_page'],
    ['page', 'limit'],
    ['pageNumber', 'pageSize'],
    ['page_no', 'page_size'],
    ['page[number]', 'page[size]'],
    ['Paging.PageIndex', 'Paging.PageSize'],
    ['pageable/page', 'pageable/size'],
    ['pagination/page', 'pagination/pageSize'],
  ],
  offset: [
    ['offset', 'limit'],
    ['skip', 'take'],
    ['$skip', '$top'],
    ['startAt', 'maxResults'],
    ['start', 'rows'],
    ['first', 'max'],
    ['from', 'size'],
    ['page[offset]', 'page[limit]'],
    ['pagination.offset', 'pagination.limit'],
    ['filter/skip', 'filter/limit'],
  ],
  cursor: [
    ['cursor', 'limit', 'next_cursor'],
    ['cursor', 'limit', 'response_metadata/next_cursor'],
    ['cursor', 'limit', 'cursor'],
    ['pageToken', 'pageSize', 'nextPageToken'],
    ['NextToken', 'MaxResults', 'NextToken'],
    ['Marker', 'MaxItems', 'NextMarker'],
    ['continue', 'limit', 'metadata/continue'],
    ['after', 'first', 'pageInfo/endCursor'],
    ['after', 'limit', 'paging/cursors/after'],
    ['pagination.key', 'pagination.limit', 'pagination/next_key'],
    ['position', 'limit', 'position'],
    ['from', 'limit', 'next_batch'],
    ['paging/cursor', 'paging/limit', 'meta/next'],
    ['after', 'limit', 'header:cb-after'],
    ['cursor', 'limit', 'header:x-next-cursor'],
    ['bookmark', 'limit', 'header:x-acme-bookmark'],
  ],
  lastId: [
    ['starting_after', 'limit'],
    ['since_id', 'count'],
    ['after_id', 'per_page'],
  ],
  size: [[undefined, 'limit']],
  none: [[]],
}

const LINKS = ['header', 'next', 'links/next', '_links/next/href', '@odata.nextLink', 'paging/next', 'linkList']
const ENVELOPES = [
  '',
  'data',
  'items',
  'results',
  'things',
  'content',
  '_embedded/things',
  'result/records',
  'hits/hits',
]
const TOTALS = [
  'total',
  'total_count',
  'meta/totalCount',
  'totalThings',
  'count',
  'numFound',
  'pagination/rowCount',
  'header:x-total-count',
  'header:content-range',
]
const PAGE_COUNTS = ['total_pages', 'meta/last_page', 'page/totalPages', 'header:x-wp-totalpages']
const FLAGS = ['has_more', 'pageInfo/hasNextPage', 'IsTruncated', 'isLast', 'header:x-has-more']

export const ROW_KINDS = {
  numberIds: (n) => ({ name: `Thing ${n}`, id: n + 1 }),
  textIds: (n) => ({ _id: createHash('md5').update(String(n)).digest('hex'), note: '"],[{' }),
  namedIds: (n) => ({ thing_id: `t${n}`, owner: { id: n % 2 } }),
  distinct: (n) => ({ sku: `S-${n}`, stock: n % 4 }),
  text: (n) => `name-${n}`,
  alike: (n) => ({ status: createHash('md5').update(String(n)).digest()[0] < 40 ? 'draft' : 'live' }),
  identical: () => ({ status: 'live' }),
}

function drawServer(random) {
  const pick = (choices) => choices[Math.floor(random() * choices.length)]
  const sometimes = (share, choices) => (random() < share ? pick(choices) : undefined)

  const scheme = pick([
    'page',
    'page',
    'page',
    'offset',
    'offset',
    'offset',
    'cursor',
    'cursor',
    'cursor',
    'lastId',
    'size',
    'none',
  ])
  const [position, sizeName, cursorField] = pick(NAMES[scheme])
  const size = pick([3, 4, 5, 7, 10, 10, 10, 20, 25])
  const isPaged = scheme !== 'size' && scheme !== 'none'
  const link = isPaged ? sometimes(0.25, LINKS) : undefined
  const design = {
    scheme,
    position,
    cursorField,
    link,
    size,
    // `first` and `from` mean nothing without their partners.
    sizeName: scheme === 'size' || /^(first|filter)/.test(position ?? '') || random() < 0.75 ? sizeName : undefined,
    length: pick([
      0,
      1,
      size - 1,
      size,
      size + 1,
      2 * size,
      3 * size,
      ...[3, 4, 5, 6].map((pages) => Math.floor(random() * size * pages)),
    ]),
    firstNumber: scheme === 'page' ? pick([0, 1, 1]) : 0,
    statesFirst: random() < 0.5,
    statesSize: pick([undefined, 'default', scheme === 'size' ? 'default' : 'maximum']),
    place: isPaged && !link && !/[[.$]/.test(position) ? pick(['query', 'query', 'query', 'body']) : 'query',
    objectStyle: position?.startsWith('pageable') ? 'form' : pick(['deepObject', 'json']),
    envelope: pick(ENVELOPES),
    total: sometimes(0.45, TOTALS),
    pageCount: scheme === 'page' ? sometimes(0.3, PAGE_COUNTS) : undefined,
    flag: sometimes(0.2, FLAGS),
    echoes: random() < 0.4,
    emptyCursor: pick([undefined, null, '']),
    rows:
      scheme === 'lastId'
        ? pick(['numberIds', 'textIds'])
        : pick([...Object.keys(ROW_KINDS), 'numberIds', 'numberIds', 'textIds']),
  }
  const inBody = [link !== 'header' && link, design.total, design.pageCount, design.flag, !link && cursorField]
  if (inBody.some((field) => field && !field.startsWith('header:'))) design.envelope ||= 'data'
  return design
}

/** Of all lists, this many have no quirk, and this many cannot be read whole. */
const SHARE = { plain: 0.2, unfinishable: 0.02 }

/** Describes one list server. The same seed always gives the same one. */
export function designList(seed) {
  let draws = 0
  const random = () => createHash('sha1').update(`${seed} ${draws++}`).digest().readUInt32BE() / 2 ** 32
  // The quirk is drawn first, so that one which fits few servers is tried as often as any other.
  const kind = random()
  const quirks = Object.keys(QUIRKS).filter((name) => Boolean(QUIRKS[name].unfinishable) === kind < SHARE.unfinishable)
  const quirk = kind > 1 - SHARE.plain ? undefined : quirks[Math.floor(random() * quirks.length)]
  for (;;) {
    const design = drawServer(random)
    if (!quirk || QUIRKS[quirk].fits(design)) return { seed, ...design, quirk }
  }
}
