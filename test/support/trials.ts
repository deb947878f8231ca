import { startDevnet, startProxy } from '@ferry/devnet'
import { afterAll, afterEach, beforeAll, expect, onTestFailed } from 'vitest'

export const SEND = 'eth_sendRawTransaction'
export const GET_LOGS = 'eth_getLogs'

/**
 * One devnet for a file, and a Ferry and proxies of its own for each test. A Ferry indexes only from where the
 * chains stand when `start` is called, unless `index.from` says otherwise.
 */
export function useTrials(options = undefined) {
  let proxies = []
  let ferries = []
  let firstBlocks = new Map()

  const trials = {
    devnet: undefined,

    async proxy(chain) {
      const proxy = await startProxy(chain.url)
      proxies.push(proxy)
      return proxy
    },

    /** `chains` are overrides by chain name, in which `via` lists the proxies to use. `down` names chains not to wait for. */
    async start(chains = {}, { down = [], ...config } = {}) {
      const entries = []
      for (const chain of trials.devnet.chains) {
        const { via = [chain], index, ...rest } = chains[chain.name] ?? {}
        const from = (await chain.blockNumber()) + 1
        await chain.mine()
        firstBlocks.set(chain, from)
        const rpcUrls = via.map(({ url }) => ({ http: url }))
        entries.push([chain.name, { rpcUrls, index: { from, interval: 0.2, ...index }, ...rest }])
      }
      const ferry = await trials.devnet.startFerry({
        config: { log: { level: 'debug' }, ...config, chains: Object.fromEntries(entries) },
      })
      ferries.push(ferry)
      onTestFailed(() => console.log(ferry.tail(30)))
      await ferry.waitFor('its chains to be followed', async () => {
        const { body } = await ferry.get('/healthz')
        return body.chains.every(
          ({ name, status }) => down.includes(name) || status === 'live' || status === 'idle',
        )
      })
      return ferry
    },

    /** Waits for these messages, then checks that Ferry delivered each once and wasted nothing since `start`. */
    async expectDeliveredOnce(destination, messages) {
      await destination.waitForDelivery(messages)
      const audit = await trials.audit(destination)
      const ids = [messages].flat().map(({ id }) => id)
      expect(audit.delivered.toSorted()).toEqual(ids.toSorted())
      expect(audit.reverted).toEqual([])
      expect(audit.unmined).toEqual([])
      return audit
    },

    audit: (chain) => chain.audit(trials.devnet.relayer, firstBlocks.get(chain)),
  }

  beforeAll(async () => {
    trials.devnet = await startDevnet(options)
  })
  afterEach(async () => {
    await Promise.all(ferries.map((ferry) => ferry.killGroup()))
    await Promise.all(proxies.map((proxy) => proxy.stop()))
    ;[ferries, proxies, firstBlocks] = [[], [], new Map()]
    for (const validator of trials.devnet.validators) validator.resume()
    for (const chain of trials.devnet.chains) {
      await chain.rpc('anvil_dropAllTransactions')
      await chain.setMining('auto')
      await chain.setBalance(trials.devnet.relayer)
    }
  })
  afterAll(() => trials.devnet.stop())
  return trials
}

export async function reorgs(ferry, chain, side) {
  return (await ferry.metrics()).sum('ferry_reorgs_total', { chain: chain.name, side }) ?? 0
}

/** Lets Ferry poll a chain this many more times: a clock that slows down with the machine. */
export function polls(ferry, proxy, count) {
  const target = proxy.count('eth_getBlockByNumber') + count
  return ferry.waitFor(`${count} polls`, () => proxy.count('eth_getBlockByNumber') >= target)
}

/** Waits for a transaction of `sender` in the pool that passes `test`. */
export function pooled(ferry, chain, sender, test = () => true) {
  return ferry.waitFor('a transaction in the pool', async () => {
    const { pending, queued } = await chain.rpc('txpool_content')
    return [...Object.values(pending), ...Object.values(queued)]
      .flatMap((byNonce) => Object.values(byNonce))
      .find((transaction) => transaction.from === sender.address.toLowerCase() && test(transaction))
  })
}
