import { KeyholeError } from '../common/errors.ts'
import { isPrivateAddress, resolveAddresses } from './addresses.ts'
import type { HttpResponse } from './types.ts'

const REDIRECTS = new Set([301, 302, 303, 307, 308])
const MOST_REDIRECTS = 10

/** Headers are read as Latin-1, so each character is one byte of the address. */
const encodeByte = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`

/** Returns the URL that a response redirects to, if any. `hops` counts the redirects so far. */
export function redirectTarget({ status, headers }: HttpResponse, from: string, hops: number): URL | undefined {
  if (!REDIRECTS.has(status) || !headers.location) return undefined
  if (hops >= MOST_REDIRECTS) {
    throw new KeyholeError('network_error', `${new URL(from).origin} redirected more than ${MOST_REDIRECTS} times.`)
  }
  const location = headers.location.replace(/[\x80-\xff]/g, encodeByte)
  const target = URL.canParse(location, from) ? new URL(location, from) : undefined
  if (!target || !/^https?:$/.test(target.protocol)) {
    throw new KeyholeError('network_error', `${new URL(from).origin} redirected to something that is no HTTP URL.`)
  }
  return target
}

/** A host that does not resolve counts as public. */
const isPrivateHost = (addresses: string[]): boolean => addresses.length > 0 && addresses.every(isPrivateAddress)

/**
 * Refuses a redirect from a public host to a private one. Returns whether this and all later connections
 * must be to a public address.
 */
export async function checkRedirect(from: URL, to: URL, publicOnly: boolean): Promise<boolean> {
  if (from.origin === to.origin) return publicOnly
  const targets = await resolveAddresses(to)
  const isPrivate = targets.some(isPrivateAddress)
  if (!isPrivate && targets.length > 0) return true
  if (!publicOnly && isPrivateHost(await resolveAddresses(from))) return false
  if (!isPrivate) return true
  throw new KeyholeError('denied', `${from.origin} leads to ${to.origin}, a private address, which is not followed.`)
}

/** Drops the user, password and fragment, as `sendOnce` requires. */
export function wireUrl(url: URL): string {
  return url.origin + url.pathname + url.search
}
