import type { Parameter, SecurityScheme } from '../../../catalog/model.ts'
import type { ApiConfig } from '../../../config/schema.ts'
import { findSlot, isCredentialName, type Slot } from '../../../net/auth/settings.ts'

const RESERVED_HEADER = new RegExp(
  [
    '^(proxy-.*|authorization|host|forwarded|x-forwarded-.*|x-real-ip|x-host)$',
    '^(content-length|transfer-encoding|connection|keep-alive|upgrade|expect|te|trailer)$',
    // These make a server act on another method or path than the rules saw.
    'method-override|^x-(http-)?method$|^x-(original|rewrite|override)-(url|uri|method|host)$',
    // These make it act as someone else.
    'impersonat|on-behalf-of|(^|-)(sudo|as-user|act-as|run-?as|remote-(user|group|extra))(-|$)|^(mscrmcallerid|callerobjectid)$',
  ].join('|'),
)
/** `_method` is not here, because a spec may declare it. See method-override.ts. */
const RESERVED_FIELD = /^([_$]http_?method|x-http-method(-override)?|x-method-override|sudo)$/i

type Place = Parameter['in'] | 'body'

/** The parts of a request that the gateway sets itself: credentials, configured headers and `defaults`. */
export interface Presets {
  slot: Slot | undefined
  /** Whether a script is barred from setting this. */
  isReserved(place: Place, name: string): boolean
  /** Whether this names a credential, which a call is never required to pass. */
  isCredential(place: Place, name: string): boolean
  /** Whether the gateway always sets this parameter, or only stands in when the script omits it. */
  classify(parameter: Parameter): 'always' | 'default' | undefined
  getDefault(parameter: Parameter): unknown
}

/** CGI-style servers read `X_Key` as `X-Key`. */
const headerKey = (name: string): string => name.toLowerCase().replaceAll('_', '-')

export function createPresets(config: ApiConfig, schemes: readonly SecurityScheme[]): Presets {
  const slot = findSlot(config, schemes)
  const taken = new Set(slot ? [`${slot.in} ${headerKey(slot.name)}`] : [])
  for (const [name, value] of Object.entries(config.headers)) {
    taken.add(`header ${headerKey(name)}`)
    if (headerKey(name) !== 'cookie') continue
    for (const pair of value.split(';')) taken.add(`cookie ${headerKey(pair.split('=')[0]?.trim() ?? '')}`)
  }
  const hasCredentials = slot !== undefined || taken.has('header authorization')

  function isReserved(place: Place, name: string): boolean {
    if (taken.has(`${place} ${headerKey(name)}`)) return true
    if (place === 'header') return RESERVED_HEADER.test(headerKey(name))
    return place === 'query' && RESERVED_FIELD.test(name)
  }

  const isCredential = (place: Place, name: string): boolean =>
    place !== 'path' &&
    (isCredentialName(name) ||
      schemes.some((scheme) => scheme.type === 'apiKey' && headerKey(scheme.name) === headerKey(name)))

  function getDefault({ name, in: place }: Parameter): unknown {
    if (Object.hasOwn(config.defaults, name)) return config.defaults[name]
    if (place !== 'header') return undefined
    return Object.entries(config.defaults).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1]
  }

  function classify(parameter: Parameter): 'always' | 'default' | undefined {
    if (isReserved(parameter.in, parameter.name)) return 'always'
    if (getDefault(parameter) !== undefined) return 'default'
    if (!isCredential(parameter.in, parameter.name)) return undefined
    // A parameter called `token` may belong to something else, such as an invitation or an upload.
    const { name, description } = parameter
    const isOther = name === 'token' && description && !/auth|api|access|key|credential/i.test(description)
    if (isOther && !schemes.some((scheme) => scheme.type === 'apiKey' && scheme.name === name)) return undefined
    return hasCredentials && /\bauth(entication|orization)? token/i.test(description ?? '') ? 'always' : 'default'
  }

  return { slot, isReserved: isReserved, isCredential, classify: classify, getDefault: getDefault }
}
