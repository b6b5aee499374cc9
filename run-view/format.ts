import { escapeControls } from '../src/common/control-characters.ts'
import { isRecord } from '../src/common/values.ts'

export const formatNumber = new Intl.NumberFormat('en', { maximumSignificantDigits: 12 }).format

export function duration(ms: number): string {
  if (ms < 1) return '<1 ms'
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`
}

/** Makes control and direction characters visible. Tabs and the ends of lines keep their effect. */
export const showControls = (text: string): string => escapeControls(text.replaceAll('\r\n', '\n'), '\t\n')

export function formatValue(value: unknown): string {
  if (value === null || value === undefined) return ''
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

/** APIs often send amounts as strings. */
export function toNumber(value: unknown): number | null {
  const number = typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value
  return typeof number === 'number' && Number.isFinite(number) ? number : null
}

/** Reads only own fields, so that a column named `constructor` is empty for a row that lacks it. */
export function getField(row: unknown, key: string): unknown {
  return (isRecord(row) || Array.isArray(row)) && Object.hasOwn(row, key) ? Reflect.get(row, key) : undefined
}
