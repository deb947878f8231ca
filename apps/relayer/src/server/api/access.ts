import { hash, timingSafeEqual } from 'node:crypto'
import type { IncomingHttpHeaders } from 'node:http'
import { HttpError } from './errors.ts'

const LOOPBACK_PEER = /^(?:(?:::ffff:)?127\.[\d.]+|::1)$/
/** Names that no DNS record can point here. */
const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d{1,3}){3}|0\.0\.0\.0|\[::1\])(?::\d{1,5})?$/i
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-real-ip']

function tokenRefusal(token: string, authorization: string | undefined): HttpError | undefined {
  const given = /^bearer +(\S+)$/i.exec(authorization ?? '')?.[1]
  if (given === undefined) return new HttpError(401, 'Send the admin token as Authorization: Bearer <token>.')
  const same = timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', token, 'buffer'))
  return same ? undefined : new HttpError(401, 'The admin token is wrong.')
}

/** A browser on this machine connects from loopback whatever page it shows, so its headers count too. */
function foreignness(peer: string | undefined, headers: IncomingHttpHeaders): string | undefined {
  const { host = '', origin } = headers
  if (!LOOPBACK_PEER.test(peer ?? '')) return 'comes from another machine'
  if (PROXY_HEADERS.some((name) => name in headers)) return 'came through a proxy'
  if (!LOOPBACK_HOST.test(host)) return 'has a foreign Host'
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`)
    return 'has a foreign Origin'
  return /^(?:cross|same)-site$/.test(`${headers['sec-fetch-site']}`) ? 'comes from another site' : undefined
}

/** Why a request may not use the admin routes; `undefined` when it may. */
export function accessRefusal(
  adminToken: string | undefined,
  peer: string | undefined,
  headers: IncomingHttpHeaders,
): HttpError | undefined {
  if (adminToken !== undefined) return tokenRefusal(adminToken, headers.authorization)
  const cause = foreignness(peer, headers)
  if (cause === undefined) return undefined
  return new HttpError(403, `This request ${cause}. Set adminToken to serve more than loopback.`)
}
