import { isRecord } from '../../../common/values.ts'

export interface FileValue {
  data: Uint8Array | string
  filename?: string
  contentType?: string
}

/** Returns `value` as a file if it is bytes or `{ filename, contentType, data }`. */
export function asFile(value: unknown): FileValue | undefined {
  if (value instanceof Uint8Array) return { data: value }
  if (!isRecord(value) || value.data === undefined) return undefined
  const { data, filename, contentType, ...rest } = value
  const isLabelled = typeof data === 'string' && (typeof filename === 'string' || typeof contentType === 'string')
  if (!(data instanceof Uint8Array || isLabelled) || Object.keys(rest).length > 0) return undefined
  return {
    data: data as FileValue['data'],
    ...(typeof filename === 'string' && { filename }),
    ...(typeof contentType === 'string' && { contentType }),
  }
}

/** Converts a body to JSON values that a person can read. Bytes become text such as "(12 bytes)". */
export function toReadable(value: unknown): unknown {
  if (value instanceof Uint8Array) return `(${value.length} bytes)`
  if (typeof value === 'bigint') return String(value)
  if (Array.isArray(value)) return value.map(toReadable)
  if (!isRecord(value)) return value
  return Object.fromEntries(
    Object.entries(value).flatMap(([name, field]) => (field === undefined ? [] : [[name, toReadable(field)]])),
  )
}
