import { type Fault, faults, type RpcCall } from '@ferry/devnet'
import {
  carriedIds,
  keypair,
  parseTransaction,
  pubkey,
  SolanaChain,
  SolanaOrigin,
} from '@ferry/devnet/solana'
import type { Misreports, StartChain } from '../kind.ts'

/** A blockhash then lasts 30 s. */
const SLOT_MS = 200
/** Longer than a blockhash lasts, and than a node has a status at hand. */
const LONG_BLOCKS = 400
/** In micro-lamports for each compute unit. At this price the fee outweighs the rent. */
const UNIT_PRICE = 50_000_000

/** Changes the results of some methods. */
const rewriting =
  (changes: Record<string, (result: never) => unknown>): Fault =>
  (call, next) =>
    call.method in changes ? faults.rewrite(changes[call.method])(call, next) : next(call)

const withValue = (change) => (reply) => ({ ...reply, value: change(reply.value) })
const eachStatus = (change) => withValue((statuses) => statuses.map((status) => status && change(status)))
const metaWith = (changes) => (found) => ({ ...found, meta: { ...found.meta, ...changes(found.meta) } })

function opposite({ err }) {
  const other = err ? null : { InstructionError: [2, { Custom: 1 }] }
  return { err: other, status: other ? { Err: other } : { Ok: null } }
}

const transactionIn = ({ method, params }: RpcCall, wanted: string) =>
  method === wanted ? parseTransaction(Buffer.from(params[0], 'base64')) : undefined

export const misreports: Misreports & Record<string, Fault> = {
  'a missing cost': rewriting({
    simulateTransaction: withValue((simulation) => ({ ...simulation, fee: undefined })),
    getTransaction: metaWith(() => ({ fee: undefined, preBalances: undefined, postBalances: undefined })),
  }),
  'a wrong cost': rewriting({
    getFeeForMessage: withValue(() => 1),
    simulateTransaction: withValue((simulation) => ({ ...simulation, fee: 1 })),
    getTransaction: metaWith(() => ({ fee: 1 })),
  }),
  'wrong balances': rewriting({
    getTransaction: metaWith(({ preBalances, postBalances }) => ({
      postBalances: postBalances.with(0, preBalances[0] - 1),
    })),
  }),
  'a missing status': rewriting({
    getSignatureStatuses: eachStatus((status) => ({ ...status, confirmationStatus: undefined })),
  }),
  'a wrong status': rewriting({
    getSignatureStatuses: eachStatus((status) => ({ ...status, ...opposite(status) })),
  }),
  'a forgotten transaction': rewriting({
    getSignatureStatuses: eachStatus(() => null),
    getSignaturesForAddress: () => [],
    getTransaction: () => null,
  }),
}

export const accountOf = ({ address, base58 }) => ({ address, shown: base58 })

/** What is the same on the stand-in and on a real validator. */
export const commonTo = ({ mailbox }) => ({
  steadyPrices: { priorityFeeOracle: { fee: UNIT_PRICE }, maxPriorityFee: UNIT_PRICE },
  deliveryCost: 9_000_000n,
  lateFinality: {},
  hasPaymaster: true,

  async broadcastOf(call) {
    const sent = transactionIn(call, 'sendTransaction')
    if (!sent) return undefined
    const [payer] = sent.message.accountKeys
    return { id: sent.signature, raw: call.params[0], carried: carriedIds(sent, mailbox), payer }
  },
  simulatedBy(call) {
    const simulated = transactionIn(call, 'simulateTransaction')
    return simulated ? carriedIds(simulated, mailbox) : []
  },
  runs: (call, { shown }) =>
    Boolean(transactionIn(call, 'simulateTransaction')?.message.accountKeys.includes(shown)),
  readsEvents: ({ method }) => method === 'getTransaction' || method === 'getProgramAccounts',
  omitEvents: (isOmitted) =>
    rewriting({
      getSignaturesForAddress: (listed) => listed.filter(({ signature }) => !isOmitted(signature)),
      getProgramAccounts: (found) => (Array.isArray(found) ? [] : { ...found, value: [] }),
    }),
  repeatEvents: rewriting({ getSignaturesForAddress: (listed) => listed.flatMap((one) => [one, one]) }),
})

export const start: StartChain = async ({ alpha, validators }, identity) => {
  const chain = await SolanaChain.start({ ...identity, slotMs: SLOT_MS })
  await chain.multisigIsm.setValidators(alpha, validators, 3)
  let confirming: NodeJS.Timeout | undefined

  return {
    url: chain.url,
    origin: new SolanaOrigin(chain),
    entry: chain.agentConfig(),
    ...commonTo(chain),

    async newKey() {
      const pair = keypair()
      return { ...accountOf(pair), signer: { key: pair.key } }
    },
    balance: async ({ shown }) => chain.balance(pubkey(shown)),
    setBalance: async ({ shown }, amount) => chain.setBalance(pubkey(shown), amount),
    paidBy: async ({ shown }) =>
      chain
        .audit(pubkey(shown))
        .transactions.map(({ signature, carried, delivered }) => ({ id: signature, carried, delivered })),
    // The stand-in runs each transaction as it arrives.
    unmined: async () => 0,

    async newRecipient({ trusting = false } = {}) {
      const ism = trusting ? chain.testIsm : undefined
      const recipient = chain.deployRecipient({ ism })
      const scripts = { accepts: {}, reverts: { error: 7 }, costly: { burn: 600_000 } }
      return {
        ...accountOf(recipient),
        behave: async (behaviour) => recipient.behave({ ism, ...scripts[behaviour] }),
      }
    },
    deliveredIds: () => chain.deliveredIds(),
    async dispatch(recipient, gas) {
      const message = await chain.dispatch({ to: alpha, recipient, gas })
      return { ...message, transaction: message.signature, sender: chain.owner.base58 }
    },

    stopBlocks: async () => chain.pause(),
    resumeBlocks: async () => chain.resume(),
    age: async () => chain.advance(LONG_BLOCKS),
    async holdFinality() {
      chain.finalize()
      chain.holdFinality()
      // Blocks come only to confirm a transaction, so the final blockhash never grows too old to use.
      chain.pause()
      confirming = setInterval(() => chain.ledger.head.transactions.length > 0 && chain.advance(2), SLOT_MS)
      return async () => {
        chain.abandonFork()
        chain.advance(10)
      }
    },
    async finalize() {
      clearInterval(confirming)
      chain.releaseFinality()
      chain.finalize()
      chain.resume()
    },

    async stop() {
      clearInterval(confirming)
      await chain.stop()
    },
  }
}
