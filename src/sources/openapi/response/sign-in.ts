/** Recognises sign-in pages, and the addresses that lead to them. */
import { percentDecode } from '../../../net/url.ts'

/** `likely` signs also occur in real data, so they count only together with other evidence. */
export type Confidence = 'certain' | 'likely' | undefined

const PAGE_EXTENSION = /\.(html?|php|aspx?|jsp|jsf|do|action|cgi|xhtml|srf)$/
const FILE_EXTENSION = /\.[a-z][a-z\d]{1,4}$/
const ID = /^\d+$|^(?=.*\d)[\w-]{8,}$/
/** These patterns match a path segment without its case and punctuation. */
const SIGN_IN =
  /^(wp|user|service|sso|saml|admin|account|do)?(log[io]n|sign[io]n)(page|form|required|redirect)?$|^(sso|authorize|authenticate)$/
const IDENTITY = /^(auth[nz]?|oauth2?|oidc|openidconnect|saml2?|adfs|idp|cas|authorization|unauthori[sz]ed)$/
const SIGN_IN_HOST = /^(log[io]n|signin|sso|auth|idp|adfs)[.-]/
/** An operation with such a name may lead to a sign-in when it succeeds. */
const ACCOUNT_ACTION = /^((log|sign)(out|off|up)|register|session|(reset|change|forgot)?password(reset)?)$/

const SCANNED_BYTES = 256 * 1024
/** A sign-in page says little else. A longer page may only have a sign-in box beside its content. */
const SHORT_PAGE_CHARACTERS = 600
const HEADING = /<(title|h1|h2)\b[^<>]*>(.{0,300}?)<\/\1/gis
const SIGN_IN_HEADING =
  /^(please )?(sign|log)[ -]?[io]n( (to|with) .*| required| page)?$|^(\S+ ){1,2}(login|sign-in)$|^(single sign[ -]on|authentication required|session (has )?expired)$/
const PASSWORD_FIELD = /<input\b[^<>]{0,500}\btype\s*=\s*["']?password/i
const SAML_FORM = /<input\b[^<>]{0,500}\bname\s*=\s*["']?SAMLRequest/i
const FORWARD = /(?:\bcontent\s*=\s*["']\d+;\s*url=|\blocation(?:\.href\s*=|\s*=|\.replace\()\s*["'])([^"'<>\s]+)/i

const splitPath = (path: string): string[] => percentDecode(path).toLowerCase().split('/').filter(Boolean)
const toWord = (segment: string): string =>
  segment
    .replace(/;.*/s, '')
    .replace(PAGE_EXTENSION, '')
    .replace(/[^a-z\d]/g, '')

/** Whether the request is itself about signing in or out, so that a sign-in page may be its proper answer. */
function isAboutSignIn(request: URL): boolean {
  const last = toWord(splitPath(request.pathname).at(-1) ?? '')
  return SIGN_IN.test(last) || ACCOUNT_ACTION.test(last)
}

/** Whether a parameter of `target`, such as `next`, holds the request's address to come back to. */
function leadsBack(target: URL, request: URL): boolean {
  return [...target.searchParams.values()].some(
    (value) =>
      /^(https?:\/)?\//.test(value) &&
      URL.canParse(value, request.href) &&
      new URL(value, request).pathname === request.pathname,
  )
}

function startsSingleSignOn({ searchParams: query }: URL): boolean {
  return (
    query.has('SAMLRequest') || (query.has('client_id') && (query.has('response_type') || query.has('redirect_uri')))
  )
}

/** Judges whether a redirect from `request` to `target` asks for a sign-in. */
export function judgeAddress(target: URL, request: URL): Confidence {
  const own = splitPath(request.pathname)
  // Single-page applications keep their route in the fragment.
  const segments = splitPath(`${target.pathname}/${target.hash.slice(1).split('?')[0]}`)
  const words = segments.filter((segment) => !own.includes(segment)).map(toWord)
  const namesSignIn = words.some((word) => SIGN_IN.test(word))
  const namesIdentity = words.some((word) => IDENTITY.test(word))
  const comesBack = leadsBack(target, request)
  if (comesBack && (namesSignIn || namesIdentity)) return 'certain'
  if (isAboutSignIn(request)) return undefined
  if (startsSingleSignOn(target) && !startsSingleSignOn(request)) return 'certain'

  const last = segments.at(-1) ?? ''
  const isFile = FILE_EXTENSION.test(last) && !PAGE_EXTENSION.test(last)
  if (isFile) return undefined
  const endsInSignIn = SIGN_IN.test(toWord(last)) || /(^|\/)sessions?\/new$/.test(segments.join('/'))
  // An item below the request's own path may have any name, even "login".
  if (segments.slice(0, -1).includes(own.at(-1) ?? '')) return endsInSignIn ? 'likely' : undefined
  if (endsInSignIn) return 'certain'
  const isElsewhere = target.host !== request.host
  if (namesSignIn || (isElsewhere && (comesBack || SIGN_IN_HOST.test(target.hostname)))) return 'likely'
  return namesIdentity && !ID.test(last) ? 'likely' : undefined
}

const toText = (html: string): string =>
  html
    .replace(/<(style|script)\b.*?(<\/\1>|$)|<[^<>]*>?/gis, ' ')
    .replace(/\s+/g, ' ')
    .trim()

function hasSignInHeading(html: string): boolean {
  // A title often joins the page's name to the site's, as in "Sign in | Shop".
  const parts = [...html.matchAll(HEADING)]
    .slice(0, 3)
    .flatMap(([, , heading = '']) => toText(heading).split(/ - |[|·–—:]|&(?:middot|[mn]dash);/))
  return parts.some((part) => SIGN_IN_HEADING.test(part.toLowerCase().replace(/[.!…]/g, '').trim()))
}

/** Judges whether an HTML page asks its reader to sign in. */
export function judgePage(page: Buffer, request: URL): Confidence {
  if (isAboutSignIn(request)) return undefined
  const html = page.toString('utf8', 0, SCANNED_BYTES)
  const [hasHeading, hasPassword] = [hasSignInHeading(html), PASSWORD_FIELD.test(html)]
  if (SAML_FORM.test(html) || (hasHeading && hasPassword)) return 'certain'
  const isShort = toText(html).length <= SHORT_PAGE_CHARACTERS
  if (hasHeading || hasPassword) return isShort ? 'certain' : 'likely'
  const forward = isShort && FORWARD.exec(html)?.[1]
  return forward && URL.canParse(forward, request.href) ? judgeAddress(new URL(forward, request), request) : undefined
}
