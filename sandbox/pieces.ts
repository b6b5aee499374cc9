/** Sends a large frame in pieces, so that other runs' frames can pass between them. */
import type { Writable } from 'node:stream'
import { setImmediate as nextTick } from 'node:timers/promises'
import { writeFrame } from './channel.ts'

const PIECE_BYTES = 2 ** 18
/** A smaller frame holds the others up too briefly to be worth dividing. */
const WHOLE_BYTES = 2 * 2 ** 20

/** The last piece carries the frame's message. */
interface Piece {
  type: 'piece'
  totalBytes: number
  message?: unknown
}

type OnFrame = (message: unknown, bytes: Uint8Array) => void

/** A stream carries the pieces of one frame at a time. */
const queues = new WeakMap<Writable, Promise<void>>()

async function writePieces(stream: Writable, message: unknown, bytes: Uint8Array): Promise<void> {
  for (let from = 0; from < bytes.length && stream.writable; from += PIECE_BYTES) {
    const to = from + PIECE_BYTES
    const piece: Piece = { type: 'piece', totalBytes: bytes.length, ...(to >= bytes.length && { message }) }
    writeFrame(stream, piece, [bytes.subarray(from, to)])
    // An empty write calls back once all before it have left, or the stream has failed.
    await new Promise((resolve) => stream.write('', resolve))
    await nextTick()
  }
}

/** Frames that are written later may arrive before this one. */
export function writeFrameInPieces(stream: Writable, message: unknown, bytes: Uint8Array): void {
  if (bytes.length <= WHOLE_BYTES) writeFrame(stream, message, [bytes])
  else
    queues.set(
      stream,
      Promise.resolve(queues.get(stream)).then(() => writePieces(stream, message, bytes)),
    )
}

/** Wraps a handler of frames, so that it gets each frame whole. */
export function joinPieces(onFrame: OnFrame): OnFrame {
  let whole: Buffer | undefined
  let size = 0
  return (frame, bytes) => {
    const { type, totalBytes, message } = frame as Piece
    if (type !== 'piece') return onFrame(frame, bytes)
    whole ??= Buffer.allocUnsafe(totalBytes)
    whole.set(bytes, size)
    size += bytes.length
    if (size < totalBytes) return
    onFrame(message, whole)
    whole = undefined
    size = 0
  }
}
