import { faults } from '@ferry/devnet'
import { parseTransaction } from 'viem'
import { beforeAll, expect } from 'vitest'
import { SEND, useTrials } from './trials.ts'

/** Words that no node uses, so that no test passes by its wording. */
export const refuse = faults.rpcError('computer says no')

export const offers = (test) => ({
  method: SEND,
  when: ({ params }) => test(parseTransaction(params[0]), params[0]),
})

/** Trials of the submitter, from alpha to beta behind a proxy, with an ISM that needs no validators. */
export function useSending() {
  const trials = useTrials()
  const sending = {
    trials,

    /** `offered` lists every transaction that Ferry broadcasts. */
    async start(settings = {}, config = {}) {
      const { alpha, beta, relayer } = trials.devnet
      const proxy = await trials.proxy(beta)
      const offered = []
      proxy.onCall = ({ method, params }) => method === SEND && offered.push(parseTransaction(params[0]))
      const ferry = await trials.start({ beta: { via: [proxy], ...settings } }, config)
      const chainStatus = async () =>
        (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === 'beta')
      const reach = (count, state, reason = undefined) =>
        ferry.waitFor(`${count} messages to be ${state} ${reason ?? ''}`, async () =>
          (await chainStatus()).counts.some(
            (row) => row.state === state && row.reason === reason && row.count === count,
          ),
        )
      const send = (count = 1, options = {}) =>
        alpha.dispatchMany({ to: beta, recipient: sending.recipient, count, ...options })

      /** Has Ferry find all that `dispatch` sends in line at once: it sends nothing while it cannot read its nonce. */
      async function lineUp(dispatch) {
        let failedPasses = 0
        const refuseNonce = (call, next) => {
          if (call.params[1] !== 'pending') failedPasses++
          return refuse(call, next)
        }
        const rule = proxy.add(refuseNonce, { method: 'eth_getTransactionCount' })
        // Ferry knows its nonce for as long as the head stays.
        await beta.mine()
        const messages = await dispatch()
        await reach(messages.length, 'ready')
        // A pass that is under way may have read only part of the line.
        const before = failedPasses
        await ferry.waitFor('that pass to fail', () => failedPasses > before)
        rule.remove()
        return messages
      }
      const nonce = async () => Number(await beta.rpc('eth_getTransactionCount', [relayer.address, 'latest']))
      return { ferry, proxy, offered, chainStatus, reach, send, lineUp, nonce }
    },

    /** Each message was delivered once, and no transaction was a no-op or carried a call that failed. */
    async expectNoWaste(messages) {
      const { transactions } = await trials.expectDeliveredOnce(trials.devnet.beta, messages)
      expect(transactions.filter(({ carried }) => carried.length === 0)).toEqual([])
      expect(transactions.flatMap(({ carried }) => carried)).toHaveLength(messages.length)
      return transactions
    },
  }
  beforeAll(async () => {
    const { beta } = trials.devnet
    sending.ism = await beta.deploy('NoopIsm')
    sending.recipient = await beta.deploySwitchableRecipient(sending.ism)
  })
  return sending
}
