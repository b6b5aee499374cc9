/** The parts of an operation in which a term can occur. A posting holds them as bits. */
export const FIELD = {
  /** The last name in the path. */
  resource: 1,
  /** Any name in the path, including the resource. */
  path: 2,
  /** The summary, or the description's first sentence. */
  title: 4,
  operationId: 8,
  tag: 16,
  description: 32,
  placeholder: 64,
  /** Names of parameters and body fields. */
  input: 128,
  /** Names of the response's type and fields. */
  output: 256,
  /** Descriptions of parameters, fields and types. */
  notes: 512,
  /** The word that says what the operation does. */
  verb: 1024,
  /** The values that a parameter or a body field may take. */
  enumValue: 2048,
} as const

export const NAME_FIELDS = FIELD.resource | FIELD.path | FIELD.title | FIELD.operationId | FIELD.tag

export const TRAIT = {
  deprecated: 1,
  /** About the caller: `/me`, "the authenticated user". */
  self: 2,
  /** It only accompanies another operation, as `$count`, HEAD and OPTIONS do. */
  auxiliary: 4,
  /** The path ends in a placeholder. */
  item: 8,
  /** It takes text to search for. */
  search: 16,
  /** The path ends in a plural. */
  plural: 32,
  /** It cannot be used to find an id, because it requires ids or may change something. */
  cannotSupplyIds: 64,
} as const

/** The columns of an index. Where a row has several values, a column such as `pathStarts` holds each row's offset. */
const COLUMNS = {
  /** The terms, in UTF-8, a line each. A term's id is its line. */
  vocabulary: Uint8Array,
  /** By term: how many operations have it. Near-duplicates and mere mentions count for less. */
  frequencies: Float32Array,
  /** By term: all the fields that it occurs in. */
  termFields: Uint16Array,
  postingStarts: Uint32Array,
  /** By term: the operations, ascending. */
  postings: Uint32Array,
  postingFields: Uint16Array,
  pathStarts: Uint32Array,
  /** By operation: the terms of its path, in order. */
  paths: Uint32Array,
  /** By operation: which of those terms name its resource. */
  resourceStarts: Uint8Array,
  resourceEnds: Uint8Array,
  titleStarts: Uint32Array,
  titles: Uint32Array,
  supplierStarts: Uint32Array,
  /** By operation: for each placeholder, the operation that supplies it, or -1. */
  suppliers: Int32Array,
  /** Like `suppliers`: the operation that finds such a value by a name, or -1. */
  searches: Int32Array,
  methods: Uint32Array,
  actions: Uint8Array,
  traits: Uint8Array,
  /** The number of names in the path. */
  depths: Uint8Array,
  operationIds: Uint32Array,
  /** The hash of the path's last segment without a placeholder. */
  lastLiterals: Uint32Array,
}

type Column = keyof typeof COLUMNS
export type Index = { [Name in Column]: InstanceType<(typeof COLUMNS)[Name]> }
export type IndexColumns = Record<Column, ArrayLike<number>>

/** Raise it with any change to the columns or to what `buildIndex` puts in them. */
const INDEX_VERSION = 5

const NAMES = Object.keys(COLUMNS) as Column[]
const HEADER_BYTES = 4 * (1 + NAMES.length)
const measureColumn = (name: Column, length: number): number =>
  Math.ceil((length * COLUMNS[name].BYTES_PER_ELEMENT) / 4) * 4

/** Writes the version, each column's length, and then the columns, each padded to four bytes. */
export function packIndex(columns: IndexColumns): Uint8Array {
  const size = NAMES.reduce((sum, name) => sum + measureColumn(name, columns[name].length), HEADER_BYTES)
  const bytes = new Uint8Array(size)
  new Uint32Array(bytes.buffer).set([INDEX_VERSION, ...NAMES.map((name) => columns[name].length)])
  const index = openIndex(bytes)
  for (const name of NAMES) index[name].set(columns[name])
  return bytes
}

/** Returns views on `packed`. Nothing is parsed, and nothing is copied unless it is misaligned. */
export function openIndex(packed: Uint8Array): Index {
  const bytes = packed.byteOffset % 4 === 0 ? packed : new Uint8Array(packed)
  const buffer = bytes.buffer as ArrayBuffer
  const [version, ...lengths] = new Uint32Array(buffer, bytes.byteOffset, 1 + NAMES.length)
  if (version !== INDEX_VERSION) throw new Error(`The search index has version ${version}, not ${INDEX_VERSION}.`)
  let offset = bytes.byteOffset + HEADER_BYTES
  const columns = NAMES.map((name, i) => {
    const column = new COLUMNS[name](buffer, offset, lengths[i])
    offset += measureColumn(name, column.length)
    return [name, column]
  })
  return Object.fromEntries(columns)
}

/** Returns one row of a column that has several values for each row. */
export const getRow = <Values extends Index[Column]>(values: Values, starts: Uint32Array, row: number): Values =>
  values.subarray(starts[row], starts[row + 1]) as Values

/** Returns the `FIELD` bits in which an operation has a term, or 0. It is a binary search of the term's postings. */
export function findFields(
  { postings, postingFields, postingStarts }: Index,
  termId: number,
  operation: number,
): number {
  let [low, high] = [postingStarts[termId] ?? 0, postingStarts[termId + 1] ?? 0]
  while (low < high) {
    const middle = (low + high) >>> 1
    if (postings[middle] === operation) return postingFields[middle] ?? 0
    if ((postings[middle] ?? 0) < operation) low = middle + 1
    else high = middle
  }
  return 0
}
