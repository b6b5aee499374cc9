/**
 * The framing between the gateway and a worker: two lengths, JSON, then raw bytes. Node's own channel would copy each
 * response twice more, and would accept a message of any size from a worker.
 */
import type { Readable, Writable } from 'node:stream'

const HEAD_BYTES = 8
/** Up to this size, copying the bytes into the frame is cheaper than a second write. */
const MAX_COPIED_BYTES = 16 * 1024
const NO_BYTES = new Uint8Array()

export function writeFrame(stream: Writable, message: unknown, parts: Uint8Array[] = []): void {
  const json = JSON.stringify(message)
  const jsonEnd = HEAD_BYTES + Buffer.byteLength(json)
  const rawBytes = parts.reduce((sum, { length }) => sum + length, 0)
  const isSmall = rawBytes <= MAX_COPIED_BYTES
  const frame = Buffer.allocUnsafe(jsonEnd + (isSmall ? rawBytes : 0))
  frame.writeUInt32LE(frame.write(json, HEAD_BYTES))
  frame.writeUInt32LE(rawBytes, 4)
  let end = jsonEnd
  for (const part of isSmall ? parts : []) {
    frame.set(part, end)
    end += part.length
  }
  stream.write(frame)
  if (!isSmall) for (const part of parts) stream.write(part)
}

/** Calls `onBroken` and stops reading if a frame exceeds `maxBytes()`, is not JSON, or makes `onFrame` throw. */
export function readFrames(
  stream: Readable,
  onFrame: (message: unknown, bytes: Uint8Array) => void,
  onBroken: (error: unknown) => void,
  mostBytes: () => number = () => Infinity,
): void {
  let chunks: Buffer[] = []
  let size = 0
  let needed = HEAD_BYTES

  function takeFrames(): void {
    let rest = (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks, size)
    for (needed = HEAD_BYTES; rest.length >= HEAD_BYTES; needed = HEAD_BYTES) {
      const jsonEnd = HEAD_BYTES + rest.readUInt32LE()
      needed = jsonEnd + rest.readUInt32LE(4)
      if (needed > mostBytes()) throw new RangeError('the frame is too large')
      if (rest.length < needed) break
      const bytes = needed > jsonEnd ? rest.subarray(jsonEnd, needed) : NO_BYTES
      onFrame(JSON.parse(rest.toString('utf8', HEAD_BYTES, jsonEnd)), bytes)
      rest = rest.subarray(needed)
    }
    chunks = rest.length > 0 ? [rest] : []
    size = rest.length
  }

  stream.on('data', (chunk: Buffer) => {
    chunks.push(chunk)
    size += chunk.length
    try {
      if (size >= needed) takeFrames()
    } catch (error) {
      stream.destroy()
      onBroken(error)
    }
  })
}
