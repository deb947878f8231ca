import { lookup } from 'node:dns'
import type { LookupFunction } from 'node:net'
import ipaddr from 'ipaddr.js'

const GLOBAL_UNICAST = ipaddr.IPv6.parseCIDR('2000::/3')
/** RFC 6052. On a network with DNS64, every IPv4 host also has an address in it. */
const NAT64 = ipaddr.IPv6.parseCIDR('64:ff9b::/96')

export class PrivateAddressError extends Error {
  override readonly name = 'PrivateAddressError'

  constructor() {
    super('the host has a private, loopback or link-local address')
  }
}

/** RFC 5214: under any prefix, an interface id of 0:5efe, but for two flags, is followed by an IPv4 address. */
const isIsatap = ({ parts }: ipaddr.IPv6): boolean => ((parts[4] ?? 0) & ~0x0300) === 0 && parts[5] === 0x5efe

const endsInPublicIpv4 = (address: ipaddr.IPv6): boolean =>
  new ipaddr.IPv4(address.toByteArray().slice(12)).range() === 'unicast'

/** False for every special range. NAT64 and ISATAP go by the IPv4 address inside, and other such forms are refused. */
export function isPublicAddress(address: string): boolean {
  if (!ipaddr.isValid(address)) return false
  const parsed = ipaddr.parse(address)
  if (parsed instanceof ipaddr.IPv4) return parsed.range() === 'unicast'
  if (parsed.match(NAT64)) return endsInPublicIpv4(parsed)
  if (isIsatap(parsed) && !endsInPublicIpv4(parsed)) return false
  return parsed.range() === 'unicast' && parsed.match(GLOBAL_UNICAST)
}

/** The socket connects to the very addresses checked here, so a name cannot change its answer in between. */
export const lookupPublic: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, { ...options, all: true }, (error, addresses) => {
    if (error) return callback(error, [])
    const [first] = addresses
    if (!first || !addresses.every(({ address }) => isPublicAddress(address)))
      return callback(new PrivateAddressError(), [])
    return options.all ? callback(null, addresses) : callback(null, first.address, first.family)
  })
}

/** One address of a host that has only public ones. IPv4 comes first, as every proxy can reach that. */
export function resolvePublic(hostname: string): Promise<string> {
  return new Promise((resolve, reject) => {
    lookupPublic(hostname, { all: true }, (error, found) => {
      const [first] = Array.isArray(found) ? found.toSorted((a, b) => a.family - b.family) : []
      return first ? resolve(first.address) : reject(error)
    })
  })
}
