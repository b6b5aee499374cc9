import type { Catalog, Media } from '../../../catalog/model.ts'
import { isRecord } from '../../../common/values.ts'
import { pairName } from '../../../net/url.ts'
import { isOnlyText } from '../../arguments/shapes.ts'
import { toFields } from './fields.ts'
import { checkSize, type Values } from './options.ts'
import { isNested, queryPairs, refuseSharedNames, withTextItems } from './styles.ts'

/** Writes a URL-encoded form. Nested values use brackets, as in `a[b]=c`, unless the spec says otherwise. */
export function writeForm(catalog: Catalog, body: Values, media?: Media): string {
  const written = toFields(catalog, checkSize('body', body), media).map(({ name, value, schema, encoding }) => {
    const isStructured = isRecord(value) || (Array.isArray(value) && value.some(isNested))
    const asText = !encoding.style && isOnlyText(schema) && !name.endsWith('[]')
    const style = encoding.style ?? (isStructured ? 'deepObject' : 'form')
    const explode = encoding.explode ?? (style === 'form' && !asText)
    const declaredType = isNested(value) && !encoding.style ? encoding.contentType : undefined
    const contentType = asText && isStructured ? 'application/json' : declaredType
    const sent = style === 'deepObject' || contentType ? value : withTextItems(catalog, schema, value)
    const pairs = queryPairs({ name, style, explode, contentType }, sent)
    return { name, value, pairs, sentAs: pairs.map(pairName) }
  })
  refuseSharedNames('body', written)
  return written.flatMap(({ pairs }) => pairs).join('&')
}
