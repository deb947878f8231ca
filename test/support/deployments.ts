import { randomUUID } from 'node:crypto'
import { account, startProxy, waitFor } from '@ferry/devnet'
import { expect } from 'vitest'

/** With no `redisUrl`, Ferry starts its own Redis. */
export const BUILT_IN = { url: undefined }

const AGE_REPLICAS = `
local stored = redis.call('hgetall', KEYS[1])
for at = 1, #stored, 2 do redis.call('hset', KEYS[1], stored[at], (string.gsub(stored[at + 1], '^%d+', '1'))) end
return #stored / 2`

/** Makes each replica that offers to hold leases look as if it had done so for years, once there are `count`. */
export const ageReplicas = (redis, count) =>
  waitFor(
    `${count} replicas to offer`,
    async () => Number(await redis.command('eval', AGE_REPLICAS, '1', '{ferry}:candidates')) === count,
  )

/** Stands for the wait until a dead process's leases, and its offers to hold them, run out. */
export async function expireLeases(redis) {
  const script = "for _, key in ipairs(redis.call('keys', ARGV[1])) do redis.call('del', key) end"
  await redis.command('eval', script, '0', '{ferry}:lease:*')
  await redis.command('del', '{ferry}:candidates')
}

/**
 * Relayers with their own Redis, keys and recipient, so that tests can run side by side on one devnet.
 * Messages go from alpha to `to`.
 */
async function newDeployment(devnet, { to = devnet.beta, keys = 1, redis: given = undefined } = {}) {
  const redis = given ?? (await devnet.startRedis())
  const signers = Array.from({ length: keys }, () => account(randomUUID()))
  for (const signer of signers) await to.setBalance(signer)
  const recipient = await to.deploySwitchableRecipient()
  const ferries = []
  const proxies = []
  const sent = []
  const leaseKey = (role, chain) => `{ferry}:lease:${role}:${chain.domainId}`

  return {
    redis,
    signers,
    recipient,
    sent,

    /** `chain` holds settings for the destination, and `via` endpoints by chain name. */
    async start({ config = {}, chain = {}, via = {}, ...options } = {}) {
      const rpc = (name) => via[name] && { rpcUrls: [{ http: via[name].url }] }
      const extraKeys = signers.slice(1).map(({ key }) => ({ key }))
      const ferry = await devnet.startFerry({
        ...options,
        env: { HYP_DEFAULTSIGNER_KEY: signers[0].key, HYP_RELAYCHAINS: `alpha,${to.name}`, ...options.env },
        config: {
          redisUrl: redis.url,
          whitelist: [{ recipientaddress: recipient.address }],
          chains: {
            alpha: { ...rpc('alpha') },
            [to.name]: { signers: extraKeys, maxBatchSize: 8, ...rpc(to.name), ...chain },
          },
          ...config,
        },
      })
      ferries.push(ferry)
      return ferry
    },

    /** An endpoint that no other deployment uses. */
    async proxy(chain = to) {
      proxies.push(await startProxy(chain.url))
      return proxies.at(-1)
    },

    async send(count = 1) {
      const messages = await devnet.alpha.dispatchMany({ to, recipient, count })
      sent.push(...messages)
      return messages
    },

    async deliver(count = 1) {
      await devnet.waitForDelivery(await this.send(count))
    },

    /** Waits until `ferry` holds the destination's lease for `role`. A replica's name includes its pid. */
    leads(ferry, role, chain = to, options = undefined) {
      const holds = async () => (await redis.command('get', leaseKey(role, chain))).includes(`-${ferry.pid}-`)
      return ferry.waitFor(`it to be the ${role}`, holds, options)
    },

    /** Saves the wait until `count` replicas are old enough for the chains to be spread among them. */
    async spread(count = 2) {
      // A replica may be ready before it has joined a chain that is slow to answer.
      await waitFor('each to offer the origin', async () => {
        const offers = (await redis.command('hvals', '{ferry}:candidates')).split('\n')
        return offers.filter((offer) => offer.includes(`indexer:${devnet.alpha.domainId}`)).length === count
      })
      await ageReplicas(redis, count)
    },

    /** Saves the wait for a dead replica's leases and offers to expire. */
    async expireLeases() {
      await redis.command(
        'del',
        '{ferry}:candidates',
        leaseKey('indexer', devnet.alpha),
        leaseKey('indexer', to),
        leaseKey('submitter', to),
      )
    },

    /** From the chain alone: these keys delivered all that was sent, and paid for nothing else. */
    async expectPaidOnce() {
      await devnet.waitForDelivery(sent)
      const settlement = await waitFor('the pool to empty', async () => {
        const found = await to.settlement(signers)
        return found.unmined.length === 0 && found
      })
      expect(settlement).toMatchObject({ duplicates: [], failed: [], lostToRivals: [], reverted: [] })
      expect(settlement.delivered.toSorted()).toEqual(sent.map(({ id }) => id).toSorted())
    },

    async stop() {
      await Promise.all([
        ...ferries.map((ferry) => ferry.killGroup()),
        ...proxies.map((proxy) => proxy.stop()),
      ])
    },
  }
}

/** A test's own deployment, which ends with the test. */
export async function deploymentFor({ onTestFinished }, devnet, options = undefined) {
  const deployment = await newDeployment(devnet, options)
  onTestFinished(() => deployment.stop())
  return deployment
}

/** The text of each warning or error that Ferry has logged. */
export const warnings = (ferry) =>
  ferry.logs.filter(({ level }) => level === 'warn' || level === 'error').map(({ msg }) => msg)

export const logs = (ferry, pattern) => ferry.waitForLog(({ msg }) => pattern.test(msg))

export const answers = (ferry, path, status) =>
  ferry.waitFor(
    `${path} to answer ${status}`,
    async () => {
      const reply = await ferry.get(path)
      return reply.status === status && reply
    },
    { intervalMs: 250, timeoutMs: 90_000 },
  )
