import { faults } from '@ferry/devnet'
import { parseGwei } from 'viem'
import { expect } from 'vitest'
import { booked, chainStatus, watchBalance } from './books.ts'
import { deploymentFor } from './deployments.ts'

export const GAS_PRICE = parseGwei('10')
export const FIXED_PRICE = { transactionOverrides: { gasPrice: `${GAS_PRICE}` } }

/** Settings for a destination. Each limit is in wei. */
export const limits = ({ perDay = undefined, perMessage = undefined }) => ({
  spendLimit: { perDay: perDay?.toString(), perMessage: perMessage?.toString() },
})

/** How many of a destination's messages are in this state, or wait for this reason. */
export async function countOf(ferry, chain, ...wanted) {
  const { counts } = await chainStatus(ferry, chain)
  return counts
    .filter(({ state, reason }) => wanted.includes(state) || wanted.includes(reason))
    .reduce((total, { count }) => total + count, 0)
}

/** What is dispatched from now on is new traffic. History would be read newest first, and be less urgent. */
export const followsTip = (ferry, origin) =>
  ferry.waitFor(`${origin.name} to be indexed`, async () => (await chainStatus(ferry, origin)).cursor)

/** Waits until the messages of `dispatch` are ready, behind those that were before. */
export async function lineUp(ferry, chain, dispatch) {
  const before = await countOf(ferry, chain, 'ready')
  const messages = await dispatch()
  const areReady = async () => (await countOf(ferry, chain, 'ready')) === before + messages.length
  await ferry.waitFor(`${messages.length} more to be ready`, areReady, {
    timeoutMs: 120_000,
    intervalMs: 250,
  })
  return messages
}

export const simulations = (proxy) =>
  faults.SIMULATIONS.reduce((total, method) => total + proxy.count(method), 0)

/**
 * A deployment for tests that are judged by its keys' balances. Its destination is behind `proxy`, and its
 * recipient needs no validators.
 */
export async function spenderFor(context, devnet, options = {}) {
  const { to = devnet.beta } = options
  const deployment = await deploymentFor(context, devnet, options)
  const { recipient, signers } = deployment
  const ism = await to.deploy('NoopIsm')
  await recipient.write('setInterchainSecurityModule', [ism])
  const proxy = await deployment.proxy()
  const fall = await watchBalance(to, ...signers)
  const recipients = [recipient]
  const firstBlocks = {
    HYP_CHAINS_ALPHA_INDEX_FROM: `${await devnet.alpha.blockNumber()}`,
    [`HYP_CHAINS_${to.name.toUpperCase()}_INDEX_FROM`]: `${await to.blockNumber()}`,
  }

  const spender = {
    deployment,
    recipient,
    proxy,
    fall,
    key: signers[0],

    /** One more recipient whose messages this deployment relays. Add it before `start`. */
    async addRecipient() {
      const added = await to.deploySwitchableRecipient(ism)
      recipients.push(added)
      return added
    },

    send: (count = 1, { from = devnet.alpha, ...rest } = {}) =>
      from.dispatchMany({ to, recipient, count, leaf: false, perTransaction: 300, ...rest }),

    /** `chain` holds settings for the destination. */
    start(chain = {}, { config, via, env, ...rest } = {}) {
      const whitelist = [{ recipientaddress: recipients.map(({ address }) => address) }]
      return deployment.start({
        ...rest,
        chain,
        env: { ...firstBlocks, ...env },
        via: { [to.name]: proxy, ...via },
        config: { whitelist, ...config },
      })
    },

    /**
     * Starts a replica that makes messages ready and cannot send, for `lineUp`. `startSending` starts one that only
     * sends, and `proxy` sees the calls of that one alone.
     */
    async startInTwoSteps(chain = {}) {
      const api = await spender.start(chain, {
        args: ['--roles', 'indexer,worker,api'],
        via: { [to.name]: to },
      })
      await followsTip(api, devnet.alpha)
      return { api, startSending: () => spender.start(chain, { args: ['--roles', 'submitter'] }) }
    },
  }
  return spender
}

/** Waits for `condition`, but fails as soon as more than `limit` has left the keys. */
export async function staysWithin(ferry, fall, limit, description, condition) {
  await ferry.waitFor(description, async () => (await fall()) > limit || condition(), { intervalMs: 200 })
  expect(await fall(), 'the fall in balance').toBeLessThanOrEqual(limit)
}

/** Waits until the books have caught up with the fall in balance, and checks that they have not passed it. */
export async function expectBooked(ferry, chain, fall) {
  await ferry.waitFor(
    'all that was spent to be booked',
    async () => (await booked(ferry, chain)).spent >= (await fall()),
    {
      explain: async () =>
        `Booked ${(await booked(ferry, chain)).spent} of ${await fall()}.\n${ferry.tail()}`,
    },
  )
  expect((await booked(ferry, chain)).spent).toBe(await fall())
}
