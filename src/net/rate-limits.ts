/** Tells a rate limit, which passes, from a quota, which does not, and both from other refusals. */

interface Refusal {
  status: number
  headers: Record<string, string>
  body: Uint8Array
}

const SCANNED_BYTES = 4096

/** A field's name says nothing unless its value is true: `"rateLimited": false`. */
const FIELD_NAME = /"[\w-]+"\s*:(?!\s*true)/g
/** What follows these words is the thing that is forbidden, as in "not allowed to see throttled requests". */
const FORBIDDEN_ACTION =
  /\b((permissions?|rights?|access|allowed|authori[sz]ed|permitted|required|needed|scope|role) to|may not|can ?not|can't|only \w+ (can|may))\b[^.,:;"]*/g

const SPENT = '(exceed(ed|ing)|reached|hit|exhausted|used up|depleted|violation)'
const spent = (limit: string): string =>
  `\\b(${limit})\\b[^."]{0,60}\\b${SPENT}\\b|\\b(${SPENT}|over|out of)\\b[^."]{0,60}\\b(${limit})\\b`

const RATE_LIMIT = new RegExp(
  [
    spent('rate ?limits?|(request|call) (rate|limit)s?|per (second|minute)'),
    '\\b(rate ?limited|throttled|rate exceeded|too many (api )?(requests|calls)|slow down|abuse detection)\\b',
    '(^|")\\s*(secondary )?(rate ?limit|throttling)( error| exception)?\\.?\\s*("|$)',
  ].join('|'),
)
const QUOTA = new RegExp(`${spent('quotas?|credits?')}|\\binsufficient (quota|credits?)\\b`)
const ANY_LIMIT = new RegExp(spent('limits?'))
const SHORT_PERIOD = /\bper (\d+ )?(second|minute)/
const LONG_PERIOD = /\b(daily|weekly|monthly|(per|this|the) (day|week|month)|today|billing (period|cycle))\b/

export const readLimitHeader = (headers: Refusal['headers'], name: 'remaining' | 'reset'): string | undefined =>
  headers[`ratelimit-${name}`] ?? headers[`x-ratelimit-${name}`] ?? headers[`x-rate-limit-${name}`]

/** Returns the start of a body in lower case, with codes such as `userRateLimitExceeded` split into words. */
function readWords(body: Uint8Array): string {
  return Buffer.from(body.subarray(0, SCANNED_BYTES))
    .toString('latin1')
    .replace(FIELD_NAME, '')
    .replace(/https?:[^\s"]*/g, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[_-]/g, ' ')
    .toLowerCase()
    .replace(FORBIDDEN_ACTION, '')
}

/** Says which kind of limit a response reports, if any. */
export function findLimit({ status, headers, body }: Refusal): 'rate' | 'quota' | undefined {
  if (status !== 403 && status !== 429) return undefined
  if ('retry-after' in headers) return 'rate'
  const isSpent = readLimitHeader(headers, 'remaining') === '0'
  if (isSpent && readLimitHeader(headers, 'reset')) return 'rate'
  const words = readWords(body)
  const namesRate = RATE_LIMIT.test(words)
  const namesQuota = QUOTA.test(words)
  const isLong = LONG_PERIOD.test(words) && !SHORT_PERIOD.test(words)
  if (isLong && (namesRate || ANY_LIMIT.test(words))) return 'quota'
  if (namesRate || isSpent) return 'rate'
  if (namesQuota) return 'quota'
  return status === 429 ? 'rate' : undefined
}

/** A 429 is always worth a wait, because some APIs call their limit for each minute a quota. */
export const isRateLimit = (response: Refusal): boolean => response.status === 429 || findLimit(response) === 'rate'
