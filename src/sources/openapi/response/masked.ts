import { MASKED } from '../../../common/masked.ts'
import { QUOTE } from '../../../net/response/bytes.ts'

const LONGEST_KEY = 100
const MOST_LINKS = 8
const QUERY_VALUE = /\?.*=$/s
/** Matches up to the value in `"next": …`, `"next": { "href": …` and `"rel": "next", "href": …`. */
const PAGE_LINK =
  /"(?:[^"]*[.:_@])?(next|prev(?:ious)?|first|last|self)(?:[_-]?(?:page|records|link|ur[il]|href))*"\s*(?::|(?::\s*\{|,)\s*"(?:href|url)"\s*:)\s*$/i

/**
 * Whether a masked JSON body differs from the original only in the query of its links to other pages, where APIs repeat
 * their key. A link to the page itself counts only for `paginate`, which hides it from the script.
 */
export function masksOnlyPageLinks(json: Buffer, isPage: boolean): boolean {
  let links = 0
  let selfLinks = 0
  for (let at = json.indexOf(MASKED); at >= 0; at = json.indexOf(MASKED, at + 1)) {
    const start = json.lastIndexOf(QUOTE, at)
    const name = PAGE_LINK.exec(json.toString('latin1', Math.max(start - LONGEST_KEY, 0), Math.max(start, 0)))?.[1]
    if (!name || !QUERY_VALUE.test(json.toString('latin1', Math.max(start, at - 2000), at))) return false
    // Links that repeat belong to the items.
    if (++links > MOST_LINKS || (name === 'self' && (!isPage || ++selfLinks > 1))) return false
  }
  return true
}
