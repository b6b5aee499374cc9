import { isRecord } from '../../common/values.ts'

/** The fields of a token endpoint's answer, which some providers still send as a form. */
export function tokenFields(text: string): Record<string, unknown> {
  try {
    const fields: unknown = JSON.parse(text)
    return isRecord(fields) ? fields : {}
  } catch {
    return Object.fromEntries(new URLSearchParams(text))
  }
}
