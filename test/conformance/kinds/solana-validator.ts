import { startProxy } from '@ferry/devnet'
import { carriedIds, keypair, keypairOf, pubkey, RealChain, RealOrigin } from '@ferry/devnet/solana'
import { inject } from 'vitest'
import type { StartChain } from '../kind.ts'
import { accountOf, commonTo } from './solana.ts'

// A real validator, which all tests share. It cannot be stopped, hurried or forked.

export { misreports } from './solana.ts'

export const patience = 5

export const leftOut = [
  // A lone validator has no forks.
  'a reorg’s refund is booked, and so is the delivery that follows it',
  // Every chain is on the one validator, so no endpoint is another chain's.
  'a wrong domain, or the endpoint of another chain, is refused by name',
]

/** A finalized block is then past every blockhash that was given out before. */
const EXPIRY_BLOCKS = 152
/** Ferry asks for no retries, so the node has put a transaction in a block by then, or has dropped it. */
const LANDING_BLOCKS = 4

export const start: StartChain = async ({ alpha, validators }, identity) => {
  const chain = await RealChain.start(inject('solanaValidator'), identity)
  await chain.multisigIsm.setValidators(alpha, validators, 3)
  await chain.finalize()
  const common = commonTo(chain)

  // Stopped blocks are modelled: transactions are taken here, and passed on later.
  const front = await startProxy(chain.url)
  let held: Map<string, () => unknown> | undefined
  front.add(
    async (call, next) => {
      const { id } = await common.broadcastOf(call)
      return held?.set(id, () => next(call)) ? { result: id } : next(call)
    },
    { method: 'sendTransaction' },
  )
  const landed = () => chain.waitForBlocks(LANDING_BLOCKS, 'confirmed')

  return {
    url: front.url,
    origin: new RealOrigin(chain),
    entry: chain.agentConfig([front.url]),
    ...common,

    async newKey() {
      const pair = keypair()
      return { ...accountOf(pair), signer: { key: pair.key } }
    },
    balance: ({ shown }) => chain.balance(pubkey(shown)),
    setBalance: ({ signer }, amount) => chain.setBalance(keypairOf(signer.key), amount),
    paidBy: async ({ shown }) =>
      (await chain.transactionsOf(pubkey(shown)))
        .filter(({ message }) => message.accountKeys[0] === shown)
        .map((transaction) => {
          const carried = carriedIds(transaction, chain.mailbox)
          return { id: transaction.signature, carried, delivered: transaction.err ? [] : carried }
        }),
    unmined: () => landed().then(() => held?.size ?? 0),

    async newRecipient({ trusting = false } = {}) {
      const recipient = chain.newRecipient(trusting)
      // What was sent before must still meet the old behaviour.
      return {
        ...accountOf(recipient),
        behave: (behaviour) => landed().then(() => recipient.behave(behaviour)),
      }
    },
    deliveredIds: () => chain.deliveredIds(),
    async dispatch({ address }, gas) {
      const envelope = { destination: alpha.domainId, recipient: pubkey(address), body: Buffer.from('Hello') }
      const message = await chain.dispatch(envelope, gas)
      return { ...message, transaction: message.signature, sender: chain.owner.base58 }
    },

    async stopBlocks() {
      held ??= new Map()
    },
    async resumeBlocks() {
      const waiting = [...(held?.values() ?? [])]
      held = undefined
      for (const forward of waiting) await forward()
    },
    age: () => chain.waitForBlocks(EXPIRY_BLOCKS, 'finalized'),
    // Nothing is held, but finality is 32 slots behind in any case.
    holdFinality: async () => () => Promise.reject(new Error('A lone validator cannot fork.')),
    finalize: () => chain.finalize(),

    async stop() {
      chain.stop()
      await front.stop()
    },
  }
}
