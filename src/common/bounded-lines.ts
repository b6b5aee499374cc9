import { Transform } from 'node:stream'

type RequestId = string | number

const NEWLINE = 10
const EDGE_BYTES = 200
/** A message's `id` comes either before its `params` or `result`, or after them. In an event stream, `data:` comes first. */
const ID_AT_START = /^(?:data:)?\s*\{[^{]*?"id"\s*:\s*(-?\d{1,15}|"[\w .:-]*")\s*,/
const ID_AT_END = /"id"\s*:\s*(-?\d{1,15}|"[\w .:-]*")[^{}]*\}\s*$/

/** Finds a message's id without parsing it. */
export function findRequestId(line: Buffer): RequestId | undefined {
  const [start, end] = [line.subarray(0, EDGE_BYTES), line.subarray(-EDGE_BYTES)]
  const id = (ID_AT_START.exec(start.toString()) ?? ID_AT_END.exec(end.toString()))?.[1]
  if (id === undefined) return undefined
  return id.startsWith('"') ? id.slice(1, -1) : Number(id)
}

/** Passes on whole lines of JSON-RPC, but drops any over `maxBytes`, so that it fails alone and the connection stays. */
export function limitLineLength(maxBytes: number, onDropped: (id: RequestId | undefined) => void): Transform {
  let pieces: Buffer[] = []
  let size = 0
  return new Transform({
    // Object mode keeps lines apart, so that several together never reach the reader's limit.
    readableObjectMode: true,
    transform(chunk: Buffer, _, done) {
      for (let from = 0; from < chunk.length; ) {
        const to = chunk.indexOf(NEWLINE, from) + 1 || chunk.length
        pieces.push(chunk.subarray(from, to))
        size += to - from
        from = to
        if (size > maxBytes) {
          const kept = Buffer.concat(pieces)
          pieces = [kept.subarray(0, EDGE_BYTES), kept.subarray(-EDGE_BYTES)]
        }
        if (chunk[to - 1] !== NEWLINE) continue
        const line = Buffer.concat(pieces)
        if (size <= maxBytes) this.push(line)
        else onDropped(findRequestId(line))
        pieces = []
        size = 0
      }
      done()
    },
  })
}
