import { encodeMessage, messageId } from '@ferry/codec'
import { reservePort, startFerry, startRedis, waitFor } from '@ferry/devnet'
import { pad, toHex } from 'viem'
import { firstCursor } from '../../apps/relayer/src/core/indexing/cursors.ts'
import { unrelayedDestination } from '../../apps/relayer/src/core/policy/filters.ts'
import { Store } from '../../apps/relayer/src/store/store.ts'

export const word = (number) => pad(toHex(number))

export function envelope({
  nonce,
  origin = 1,
  destination = 2,
  sender = 1,
  transaction = nonce,
  body = '0x',
}) {
  const parties = { sender: word(sender), recipient: word(nonce) }
  const payload = encodeMessage({ version: 3, nonce, origin, destination, ...parties, body })
  const place = { block: 1, transaction: word(transaction), logIndex: 0 }
  const route = { originDomain: origin, destinationDomain: destination }
  return {
    id: messageId(payload),
    protocol: 'hyperlane',
    nonce,
    payload,
    bodyOffset: 77,
    ...parties,
    ...route,
    ...place,
  }
}

/** A Redis that tests fill through the real store, for Ferries that only serve it. Their two chains are down. */
export async function startSeededBed() {
  const redis = await startRedis()
  const store = new Store(
    { kind: 'tcp', host: '127.0.0.1', port: redis.port, database: 0, tls: false },
    'ferry',
    'test',
  )
  await waitFor('the store to connect', async () => !(await store.problem()))
  const address = pad('0x01', { size: 20 })
  const contracts = ['mailbox', 'merkleTreeHook', 'interchainGasPaymaster', 'validatorAnnounce']
  const chain = {
    ...Object.fromEntries(contracts.map((name) => [name, address])),
    customRpcUrls: `http://127.0.0.1:${await reservePort()}/secret-key`,
  }
  const chains = { one: { ...chain, chainId: 1 }, two: { ...chain, chainId: 2 } }
  const ferries = []

  async function serve(config = {}) {
    const base = { relayChains: 'one,two', chains, roles: 'api', redisUrl: redis.url }
    const ferry = await startFerry({ config: { ...base, ...config } })
    ferries.push(ferry)
    return ferry
  }

  /** Messages that are stored together share their place in time. */
  async function seed(messages) {
    const lease = await waitFor('the lease', () => store.leases.acquire('indexer', 1))
    const arrivals = messages.map((message) => ({
      message,
      app: 'Unknown',
      unrelayed: message.destinationDomain > 2 ? unrelayedDestination(message.destinationDomain) : undefined,
    }))
    const runs = { nonce: [0, 7].map((start) => ({ start, end: start + 3, firstBlock: 1, lastBlock: 9 })) }
    const cursor = { ...firstCursor('', 5, 9, { number: 9, hash: word(9) }), runs }
    await store.index(1).write(lease, { cursor, messages: arrivals })
    await lease.release()
  }

  async function stop() {
    store.close()
    await Promise.all([...ferries.map((ferry) => ferry.killGroup()), redis.kill()])
  }

  return { redis, store, serve, seed, stop }
}
