/** Where in an operation a term stands. A posting holds these as bits. */
export const FIELD = {
  /** The last name in the path. */
  resource: 1,
  /** The other names in the path. */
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
  /** A protocol's view of another operation, such as `$count` or HEAD. */
  auxiliary: 4,
  /** The path ends in a placeholder. */
  item: 8,
  /** A read that takes text to search for. */
  search: 16,
  /** The path ends in a plural. */
  plural: 32,
  /** It needs the ids of what it gives, or may change something, so it is no way to find one. */
  noSupplier: 64,
} as const

/** The columns of an index. Column `xStarts` holds, for each row, where its run in `x` starts, and one more for the end. */
const COLUMNS = {
  /** The terms, in UTF-8, a line each. A term's id is its line. */
  vocabulary: Uint8Array,
  /** By term: in how many operations it stands, near-duplicates counting together as one. */
  frequencies: Float32Array,
  /** By term: all the fields that it stands in. */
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
  /** Equal for near-duplicates. */
  duplicateGroups: Uint32Array,
  operationIds: Uint32Array,
  /** The hash of the path's last segment without a placeholder. */
  lastLiterals: Uint32Array,
}

type Column = keyof typeof COLUMNS
export type Index = { [Name in Column]: InstanceType<(typeof COLUMNS)[Name]> }
export type IndexColumns = Record<Column, ArrayLike<number>>

/** Raise it with any change to the columns or to what `buildIndex` puts in them. */
const INDEX_VERSION = 4

const NAMES = Object.keys(COLUMNS) as Column[]
const HEADER_BYTES = 4 * (1 + NAMES.length)
const measureColumn = (name: Column, length: number): number =>
  Math.ceil((length * COLUMNS[name].BYTES_PER_ELEMENT) / 4) * 4

/** The version, each column's length, then the columns, each padded to four bytes. */
export function packIndex(columns: IndexColumns): Uint8Array {
  const size = NAMES.reduce((sum, name) => sum + measureColumn(name, columns[name].length), HEADER_BYTES)
  const bytes = new Uint8Array(size)
  new Uint32Array(bytes.buffer).set([INDEX_VERSION, ...NAMES.map((name) => columns[name].length)])
  const index = openIndex(bytes)
  for (const name of NAMES) index[name].set(columns[name])
  return bytes
}

/** Views on `packed`: nothing is parsed, and nothing is copied unless it is misaligned. */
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

/** Row `row` of a column that is cut by `starts`. */
export function getRow<Values extends Uint32Array | Int32Array | Uint16Array>(
  values: Values,
  starts: Uint32Array,
  row: number,
): Values {
  return values.subarray(starts[row], starts[row + 1]) as Values
}
