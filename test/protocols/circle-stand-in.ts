import { account, compile, signDigest, startServer } from '@ferry/devnet'
import { concatHex, keccak256, pad, parseEventLogs, size, toHex, zeroHash } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'

export const standIn = (name) => compile(name, 'CctpStandIns')
export const FAST = 1_000
export const FINAL = 2_000
export const API_SECRET = 'k3y-in-the-path'

const byAddress = (a, b) => (BigInt(a.address) < BigInt(b.address) ? -1 : 1)
export const ATTESTERS = [account('attester 1'), account('attester 2')].sort(byAddress)

const overwrite = (hex, offset, bytes) =>
  `${hex.slice(0, 2 + offset * 2)}${bytes.slice(2)}${hex.slice(2 + offset * 2 + bytes.length - 2)}`

export const sign = (message, signers = ATTESTERS) =>
  concatHex(signers.map((signer) => signDigest(signer, keccak256(message))))

async function deploy(chain, domain) {
  const usdc = await chain.deploy(standIn('UsdcStandIn'))
  const attesters = ATTESTERS.map(({ address }) => address)
  const transmitter = await chain.deploy(standIn('TransmitterStandIn'), [domain, attesters, attesters.length])
  const messenger = await chain.deploy(standIn('TokenMessengerStandIn'), [transmitter, usdc])
  const settings = { domain, messageTransmitter: transmitter.address, tokenMessenger: messenger.address }
  return { chain, domain, usdc, transmitter, messenger, settings }
}

/** Circle's attestation API, from its documentation. It writes bytes by offset, and shares no code with Ferry. */
class CircleApi {
  requests = []
  /** Answers every request with this status instead. */
  outage = undefined
  #transfers = new Map()

  /**
   * Lists a transaction's messages. Change a result's fields to change the answer: `pending`, `delayReason`,
   * `fee`, `expiration`, `fast`, `signers`, or `alter(message)`.
   */
  list(end, receipt, fields = {}) {
    const logs = parseEventLogs({ abi: end.transmitter.abi, eventName: 'MessageSent', logs: receipt.logs })
    const transfers = logs.map(({ args, logIndex }) => ({
      transaction: receipt.transactionHash,
      emitted: args.message,
      nonce: keccak256(concatHex([receipt.transactionHash, toHex(logIndex, { size: 4 })])),
      ...fields,
    }))
    this.#transfers.set(`${end.domain}:${receipt.transactionHash}`, transfers)
    return transfers
  }

  attested({ emitted, nonce, fee = 0n, expiration = 0n, fast, signers, alter = (message) => message }) {
    let message = overwrite(emitted, 12, nonce)
    message = overwrite(message, 144, toHex(expiration || fast ? FAST : FINAL, { size: 4 }))
    if (size(emitted) >= 148 + 228)
      message = overwrite(message, 148 + 164, concatHex([fee, expiration].map((n) => toHex(n, { size: 32 }))))
    message = alter(message)
    return { message, attestation: sign(message, signers) }
  }

  requestsFor({ transaction, nonce }) {
    return this.requests.filter(({ url }) => url.includes(transaction) || url.includes(nonce))
  }

  answer({ method, url }) {
    this.requests.push({ method, url, at: performance.now() })
    if (this.outage) return [this.outage, { error: `Failed: ${url}` }]
    const { pathname, searchParams } = new URL(url, 'http://stand-in')
    const [, route, argument] = new RegExp(`^/${API_SECRET}/v2/(\\w+)/?(\\w*)$`).exec(pathname) ?? []
    if (route === 'publicKeys') {
      const publicKeys = ATTESTERS.map(({ key }) => ({
        publicKey: privateKeyToAccount(key).publicKey,
        cctpVersion: 2,
      }))
      return [200, { publicKeys }]
    }
    const transfer = [...this.#transfers.values()].flat().find(({ nonce }) => nonce === argument)
    if (route === 'reattest' && method === 'POST' && transfer) {
      Object.assign(transfer, { expiration: 0n, fast: false })
      return [200, { message: 'Re-attestation successfully requested for nonce.', nonce: argument }]
    }
    const transfers =
      route === 'messages' && this.#transfers.get(`${argument}:${searchParams.get('transactionHash')}`)
    if (!transfers) return [404, { error: 'Message not found' }]
    return [200, { messages: transfers.map((one) => this.#entry(one)) }]
  }

  #entry(transfer) {
    const { nonce: eventNonce, pending, delayReason = null } = transfer
    const common = { eventNonce, decodedMessage: null, delayReason }
    return pending
      ? {
          ...common,
          cctpVersion: '2',
          status: 'pending_confirmations',
          message: '0x',
          attestation: 'PENDING',
        }
      : { ...common, cctpVersion: 2, status: 'complete', ...this.attested(transfer) }
  }
}

/** The stand-in contracts on the devnet's first two chains, and the stand-in API. */
export async function startCircle({ alpha, beta }) {
  const [from, to] = await Promise.all([deploy(alpha, 0), deploy(beta, 6)])
  for (const [end, other] of [
    [from, to],
    [to, from],
  ]) {
    await end.messenger.write('addRemoteTokenMessenger', [other.domain, pad(other.messenger.address)])
    await end.usdc.write('mint', [end.chain.owner.address, 10n ** 12n])
  }
  const api = new CircleApi()
  const server = await startServer((request, response) => {
    const [status, body] = api.answer(request)
    response.writeHead(status).end(JSON.stringify(body))
  })

  const burnArguments = (recipient, { caller = zeroHash, domain = to.domain } = {}) => [
    1_000n,
    domain,
    pad(recipient),
    from.usdc.address,
    pad(caller),
    10n,
    FAST,
  ]
  return {
    from,
    to,
    api,
    server,
    burnArguments,
    /** Burns 1,000 units on alpha, and has the API list that with these `fields`. */
    async burn(recipient, { caller, domain, ...fields } = {}) {
      const receipt = await from.messenger.write(
        'depositForBurn',
        burnArguments(recipient, { caller, domain }),
      )
      return api.list(from, receipt, fields)[0]
    },
    minted: (recipient) => to.usdc.read('balanceOf', [recipient]),
    config: (settings) => ({
      cctp: { apiUrl: `${server.url}/${API_SECRET}`, pollSeconds: 0.2, ...settings },
      chains: { alpha: { cctp: from.settings }, beta: { cctp: to.settings } },
    }),
  }
}
