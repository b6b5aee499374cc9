import { FileHandle } from '../../common/file-handle.ts'
import { formatBytes, isRecord } from '../../common/values.ts'

export interface FileValue {
  data: Uint8Array | FileHandle | string
  filename?: string
  contentType?: string
}

/** Whether a value can only be a file's content. A string might be anything. */
export const isContent = (value: unknown): value is Uint8Array | FileHandle =>
  value instanceof Uint8Array || value instanceof FileHandle

/** Returns `value` as a file if it is bytes, a handle, or `{ filename, contentType, data }`. */
export function asFile(value: unknown): FileValue | undefined {
  if (isContent(value)) return { data: value }
  if (!isRecord(value) || value.data === undefined) return undefined
  const { data, filename, contentType, ...rest } = value
  const isLabelled = typeof data === 'string' && (typeof filename === 'string' || typeof contentType === 'string')
  if (!(isContent(data) || isLabelled) || Object.keys(rest).length > 0) return undefined
  return {
    data: data as FileValue['data'],
    ...(typeof filename === 'string' && { filename }),
    ...(typeof contentType === 'string' && { contentType }),
  }
}

/** Converts a body to JSON values that a person can read. Bytes become text such as "(12 bytes)". */
export function toReadable(value: unknown): unknown {
  if (value instanceof Uint8Array) return `(${value.length} bytes)`
  if (value instanceof FileHandle) return `(the file ${value.info.name}, ${formatBytes(value.info.bytes)})`
  if (typeof value === 'bigint') return String(value)
  if (Array.isArray(value)) return value.map(toReadable)
  if (!isRecord(value)) return value
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, field]) => (field === undefined ? [] : [[name, toReadable(field)]])),
  )
}
