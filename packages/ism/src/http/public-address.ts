import { lookup } from 'node:dns'
import type { LookupFunction } from 'node:net'
import ipaddr from 'ipaddr.js'

const GLOBAL_UNICAST = ipaddr.IPv6.parseCIDR('2000::/3')

export class PrivateAddressError extends Error {
  override readonly name = 'PrivateAddressError'

  constructor() {
    super('the host has a private, loopback or link-local address')
  }
}

/** False for every special range, and for the IPv6 forms that wrap an IPv4 address. */
export function isPublicAddress(address: string): boolean {
  if (!ipaddr.isValid(address)) return false
  const parsed = ipaddr.parse(address)
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_UNICAST))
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
