const isCounted = ({ scheme }) => scheme === 'page' || scheme === 'offset'
const isPaged = (design) => isCounted(design) || design.scheme === 'cursor' || design.scheme === 'lastId'
const hasIds = ({ rows }) => rows.endsWith('Ids')
const hasDistinctRows = ({ rows }) => rows !== 'alike' && rows !== 'identical'
const hasPages = (design) => isPaged(design) && design.length > design.size
const hasTotal = ({ total }) => total !== undefined
const always = () => true

/**
 * What real APIs do that a simple client gets wrong. `fits` says which servers can have the quirk. It also leaves out
 * the servers that no client could tell from an honest one with other rows, such as one that hides rows from an offset
 * among rows that look alike. With `unfinishable`, the whole list cannot be had, so the best outcome is an error.
 */
export const QUIRKS = {
  hidesRows: { fits: (d) => hasPages(d) && d.scheme !== 'lastId' && (d.scheme !== 'offset' || hasDistinctRows(d)) },
  hidesWholePage: {
    fits: (d) =>
      hasPages(d) &&
      (d.scheme === 'cursor' || (d.scheme === 'page' && Boolean(d.flag ?? d.link ?? d.pageCount))) &&
      d.length > 2 * d.size,
  },
  unevenPages: { fits: (d) => hasPages(d) && d.scheme !== 'page' },
  offsetsFromOne: { fits: (d) => d.scheme === 'offset' && hasDistinctRows(d) },
  everythingWithoutPosition: { fits: isCounted },
  refusesPageZero: { fits: (d) => d.scheme === 'page' && d.firstNumber === 1 },
  requiresPosition: { fits: (d) => isCounted(d) && !d.position.includes('/') },
  echoesOtherBase: { fits: (d) => d.scheme === 'page' && d.envelope !== '' },
  lastPagePastEnd: { fits: (d) => isCounted(d) && hasDistinctRows(d) },
  firstPagePastEnd: { fits: (d) => isCounted(d) && hasDistinctRows(d) },
  notFoundPastEnd: { fits: isCounted },
  badRequestPastEnd: { fits: isCounted },
  capsSize: { fits: (d) => isPaged(d) && d.sizeName && d.statesSize === 'maximum' },
  skipsByUncappedSize: {
    fits: (d) => d.scheme === 'page' && !d.link && d.sizeName && d.statesSize === 'maximum' && d.size % 5 === 0,
  },
  totalOnFirstPageOnly: { fits: hasTotal },
  totalOfPageOnly: { fits: (d) => hasTotal(d) && isPaged(d) },
  totalOfRemaining: { fits: (d) => hasTotal(d) && isPaged(d) },
  staleTotal: { fits: (d) => hasTotal(d) && hasPages(d) },
  totalOfWholeTable: { fits: (d) => hasTotal(d) && d.envelope !== '' },
  linksToInnerServer: { fits: (d) => d.link },
  linksWithoutPrefix: { fits: (d) => d.link },
  relativeLinks: { fits: (d) => d.link },
  linksDropFilter: { fits: (d) => d.link && isCounted(d) && /^\w+$/.test(d.position) },
  linksPastEnd: { fits: (d) => d.link && isCounted(d) },
  linksWithoutBrackets: { fits: (d) => d.link === 'header' },
  cursorOnLastPage: { fits: (d) => d.scheme === 'cursor' },
  oneScrollCursor: { fits: (d) => d.scheme === 'cursor' && !d.link && hasDistinctRows(d) },
  inclusiveBound: { fits: (d) => (d.scheme === 'lastId' || d.scheme === 'cursor') && hasIds(d) },
  rowAddedMidway: { fits: (d) => hasPages(d) && isCounted(d) && hasIds(d) },
  rowRemovedMidway: { fits: (d) => hasPages(d) && isCounted(d) && hasIds(d) && hasTotal(d) },
  changingField: { fits: hasIds },
  idsRestartOnEachPage: { fits: (d) => d.rows === 'numberIds' && hasPages(d) && d.scheme !== 'lastId' },
  nullForEmpty: { fits: (d) => d.envelope !== '' },
  indentedJson: { fits: always },
  labelledAsText: { fits: always },
  ignoresPosition: {
    unfinishable: true,
    fits: (d) => hasPages(d) && !d.link && d.size % 5 === 0 && d.length > 3 * d.size,
  },
  capsResults: { unfinishable: true, fits: (d) => hasPages(d) && hasTotal(d) && d.length > 3 * d.size },
  errorInPlaceOfPage: { unfinishable: true, fits: (d) => hasPages(d) && d.length > 3 * d.size },
  unstableOrder: { unfinishable: true, fits: (d) => hasPages(d) && isCounted(d) && hasIds(d) && d.length > 3 * d.size },
}
