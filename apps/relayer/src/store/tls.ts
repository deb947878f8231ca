import { isIP } from 'node:net'
import { type ConnectionOptions, checkServerIdentity, connect } from 'node:tls'
import type { RedisNode } from '../config/types.ts'

const HANDSHAKE_MS = 3_000
const TLS_CODE = /^ERR_(TLS|SSL)_|CERT|^UNABLE_TO_/
const FAILED = 'TLS failed'

/**
 * Node sends no server name unless it is told to. A cluster may announce its nodes by address, and their certificates
 * may then be for a name among `seeds`, the hosts of the URL.
 */
export function tlsOptions(host: string, seeds: readonly RedisNode[] = []): ConnectionOptions {
  if (!isIP(host)) return { servername: host }
  const names = seeds.map((seed) => seed.host).filter((name) => !isIP(name))
  return {
    servername: names[0],
    checkServerIdentity: (_, certificate) =>
      names.some((name) => !checkServerIdentity(name, certificate))
        ? undefined
        : checkServerIdentity(host, certificate),
  }
}

/** Rewords a TLS error so that it says what it is and what to check. Returns whether it is one. */
export function labelTlsError(error: NodeJS.ErrnoException): boolean {
  if (error.message.startsWith(FAILED)) return true
  if (!TLS_CODE.test(error.code ?? '') && !/\bTLS\b/.test(error.message)) return false
  const fix = /ISSUER|SELF_SIGNED|LEAF_SIGNATURE/.test(error.code ?? '')
    ? '; name its authority in NODE_EXTRA_CA_CERTS'
    : ''
  error.message = `${FAILED}: ${error.message.trim()}${fix}`
  return true
}

/** The TLS error of a handshake with this node, if it has one. */
export function handshakeError({ host, port }: RedisNode): Promise<Error | undefined> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: HANDSHAKE_MS, ...tlsOptions(host) })
    const finish = (error?: Error): void => {
      socket.destroy()
      resolve(error && labelTlsError(error) ? error : undefined)
    }
    socket.on('secureConnect', finish).on('timeout', finish).on('error', finish)
  })
}
