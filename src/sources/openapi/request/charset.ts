import { isFormType, stripParameters } from '../../../common/media-types.ts'
import { clip } from '../../../common/values.ts'
import { percentDecode } from '../../../net/url.ts'
import { invalid } from '../../arguments/errors.ts'

const LATIN_1 = /^(iso[-_]?8859-1|latin-?1|(windows-|cp)1252)$/i

/**
 * Encodes text in the charset that its media type names, since a server would misread UTF-8 under another label.
 * `isRaw` says that the script wrote the text itself, so the escapes in a form are already as it wants them.
 */
export function applyCharset(type: string, text: string, isRaw: boolean): string | Uint8Array {
  const [, charset = 'utf-8'] = /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(type) ?? []
  if (/^utf-?8$/i.test(charset)) return text
  const isEscaped = isFormType(type) && !isRaw
  const content = isEscaped ? percentDecode(text) : text
  if (/^\p{ASCII}*$/u.test(content)) return text
  if (!isEscaped && LATIN_1.test(charset) && /^[\p{ASCII}\xa0-\xff]*$/u.test(text)) return Buffer.from(text, 'latin1')
  throw invalid(
    `The body has characters that cannot be sent as ${clip(charset, 40)}.`,
    `Set contentType: '${clip(stripParameters(type), 100)}; charset=utf-8' if the API takes that, or pass the encoded bytes as a Uint8Array.`,
  )
}
