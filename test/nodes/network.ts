import { startDevnet, waitFor } from '@ferry/devnet'
import { expect } from 'vitest'

/** Notes the words of each error that the node itself gives, so that a test can show that a refusal took place. */
function noteRefusals(refusals) {
  return async (call, next) => {
    const reply = await next(call)
    if (reply.error) refusals.add(reply.error.message)
    return reply
  }
}

/** A test's own two chains, with these options. A chain runs on anvil unless it has a `startNode`. */
export async function networkFor({ onTestFinished, onTestFailed }, origin, destination) {
  const devnet = await startDevnet({ chains: [origin, destination] })
  onTestFinished(() => devnet.stop())
  const { alpha, beta, relayer } = devnet
  const redis = await devnet.startRedis()
  const refusals = new Set()
  const proxies = { alpha: await devnet.proxy(alpha), beta: await devnet.proxy(beta) }
  for (const proxy of Object.values(proxies)) proxy.add(noteRefusals(refusals))

  return {
    devnet,
    alpha,
    beta,
    proxies,

    /** `chains` holds settings by chain name. */
    async start(chains = {}, args = []) {
      const config = { redisUrl: redis.url, log: { level: 'debug' }, chains }
      const ferry = await devnet.startFerry({ config, args })
      onTestFailed(() => console.log(`${ferry.tail(40)}\nThe nodes said:\n${[...refusals].join('\n')}`))
      return ferry
    },

    /** Starts the submitter only once all of `messages` are ready, so that it meets them together. */
    async startWithBacklog(messages, chains = {}) {
      await devnet.waitForCheckpoints()
      const preparer = await this.start(chains, ['--roles', 'indexer,worker'])
      const ready = () => redis.command('zcard', `{ferry}:in:ready:${beta.domainId}`)
      await preparer.waitFor(
        'the messages to be ready',
        async () => Number(await ready()) === messages.length,
      )
      return this.start(chains, ['--roles', 'submitter,api'])
    },

    pooled: (count) =>
      waitFor(`${count} transactions in the pool`, async () => {
        return (await beta.node.pooledNonces(relayer.address)).length >= count
      }),

    expectRefusal: (pattern) => expect([...refusals]).toContainEqual(expect.stringMatching(pattern)),

    /** From the chain alone: each message arrived once, and Ferry paid for nothing else. Returns its transactions. */
    async expectDeliveredOnce(messages, destination = beta) {
      await destination.waitForDelivery(messages, { timeoutMs: 120_000, intervalMs: 250 })
      const { transactions, reverted, unmined } = await destination.audit(relayer)
      const ids = [messages].flat().map(({ id }) => id)
      expect(transactions.flatMap(({ carried }) => carried).toSorted()).toEqual(ids.toSorted())
      const noOps = transactions.filter(({ carried }) => carried.length === 0)
      expect({ reverted, unmined, noOps }).toEqual({ reverted: [], unmined: [], noOps: [] })
      return transactions
    },
  }
}
