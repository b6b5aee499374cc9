import dns from 'node:dns'
import net from 'node:net'

const PRIVATE_V4 = [
  ...['0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12'],
  ...['192.0.0.0/24', '192.168.0.0/16', '198.18.0.0/15', '224.0.0.0/3'],
]
const PRIVATE_V6 = ['::/96', '64:ff9b:1::/48', 'fc00::/7', 'fe80::/9', 'ff00::/8']

export const PRIVATE_ADDRESS = 'ERR_PRIVATE_ADDRESS'

let ranges: net.BlockList | undefined

function privateRanges(): net.BlockList {
  const list = new net.BlockList()
  for (const range of [...PRIVATE_V4, ...PRIVATE_V6]) {
    const [address = '', bits] = range.split('/')
    const isV4 = net.isIPv4(address)
    list.addSubnet(address, Number(bits), isV4 ? 'ipv4' : 'ipv6')
    // NAT64 reaches an IPv4 address through this prefix. BlockList itself knows the `::ffff:` one.
    if (isV4) list.addSubnet(`64:ff9b::${address}`, 96 + Number(bits), 'ipv6')
  }
  return list
}

/** Loopback, private, link-local and other addresses that the internet does not route. */
export function isPrivateAddress(address: string): boolean {
  ranges ??= privateRanges()
  return ranges.check(address, net.isIPv4(address) ? 'ipv4' : 'ipv6')
}

/** Returns no addresses if the name does not resolve, which is usual behind a proxy. */
export async function resolveAddresses(url: URL): Promise<string[]> {
  const host = url.hostname.replace(/^\[|\]$/g, '')
  if (net.isIP(host)) return [host]
  const found = await dns.promises.lookup(host, { all: true }).catch(() => [])
  return found.map(({ address }) => address)
}

/** Checks the addresses that the socket really uses, since a name may resolve differently a second time. */
export const publicLookup: net.LookupFunction = (hostname, options, callback) => {
  dns.lookup(hostname, options, (error, found, family) => {
    const addresses = error ? [] : Array.isArray(found) ? found.map(({ address }) => address) : [found]
    const refusal = addresses.some(isPrivateAddress)
      ? Object.assign(new Error(`${hostname} is a private address`), { code: PRIVATE_ADDRESS })
      : null
    callback(error ?? refusal, found, family)
  })
}
