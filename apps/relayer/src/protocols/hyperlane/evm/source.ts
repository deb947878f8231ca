import { bytesAt, numberAt, wordAt } from '@ferry/codec'
import { type Frontier, TREE_DEPTH } from '@ferry/merkle'
import type { Address, Hex } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import type { LogFilter } from '../../../chains/evm/log-ranges.ts'
import type { LogSource, ParsedLog } from '../../../chains/evm/log-sources.ts'
import type { Log } from '../../../chains/evm/types.ts'
import { ZERO_ADDRESS } from '../../../config/literals.ts'
import type { BlockRef } from '../../../core/block.ts'
import { type IndexedEvent, type OnChainCounts, TREE_SEQUENCE } from '../../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT, type Completion } from '../../../core/record.ts'
import type { Priority } from '../../../core/request-budget.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import type { IndexOptions } from '../contracts.ts'
import { dispatchEvent, envelopeOf } from '../envelope.ts'
import { leafFact, loggedPaymentKey, type PaymentFact, paymentFact } from '../facts.ts'
import { paymastersOf } from '../gas-policy.ts'
import { NONCE_SEQUENCE } from '../names.ts'
import { NONCE, TOPICS, TREE } from './abi.ts'
import { TokenPayments } from './token-payments.ts'

const INDEXED_BY_ID = [TOPICS.gasPayment, TOPICS.processId]

function readDispatch(log: Log): IndexedEvent {
  const payload = bytesAt(log.data, numberAt(log.data, 0))
  return dispatchEvent(envelopeOf(payload, log.blockNumber, log.transactionHash, log.logIndex))
}

function readInsertion({ data, blockNumber }: Log): IndexedEvent {
  const index = numberAt(data, 32)
  const position = { sequence: TREE_SEQUENCE, index }
  return { kind: 'fact', ...leafFact(wordAt(data, 0), { index, block: blockNumber }), position }
}

function readPayment(
  { address, topics: [, id, destination], data, transactionHash }: Log,
  copy: number,
): IndexedEvent | undefined {
  const amount = (offset: number): string => `${BigInt(wordAt(data, offset))}`
  const value: PaymentFact = { destination: Number(destination), gas: amount(0), wei: amount(32) }
  const payment = { paymaster: address, amount: value.wei }
  return (
    id && { kind: 'fact', ...paymentFact(id, loggedPaymentKey(transactionHash, value, copy), value), payment }
  )
}

/** A payment in a token buys its gas, and is worth no wei. It keeps its name, so a rescan corrects a stored one. */
function paidIn(token: Address, event: IndexedEvent): IndexedEvent {
  if (event.kind !== 'fact') return event
  const value: PaymentFact = { ...(event.value as PaymentFact), wei: '0' }
  return { ...event, value, payment: event.payment && { ...event.payment, token } }
}

function readProcessId({ topics: [, id], transactionHash, blockNumber }: Log): IndexedEvent | undefined {
  const value: Completion = { transaction: transactionHash, block: blockNumber }
  return id && { kind: 'fact', id, name: COMPLETION_FACT, value }
}

function parseFrontier(data: Hex): Frontier {
  const branch = Array.from({ length: TREE_DEPTH }, (_, height) => wordAt(data, height * 32))
  return { branch, count: numberAt(data, TREE_DEPTH * 32) }
}

interface Subscription {
  address: Address
  topic: Hex
  read(log: Log, copy: number): IndexedEvent | undefined
}

function filterOf(subscriptions: readonly Subscription[]): LogFilter {
  return {
    addresses: [...new Set(subscriptions.map(({ address }) => address))],
    topics: [...new Set(subscriptions.map(({ topic }) => topic))],
  }
}

/** `undefined` where there is no hook. */
export async function readFrontier(chain: EvmChain, block: BlockRef): Promise<Frontier | undefined> {
  const { merkleTreeHook } = chain.config
  if (merkleTreeHook === ZERO_ADDRESS) return undefined
  const { success, data } = await chain.call({ to: merkleTreeHook, data: TREE }, block)
  return success && data !== '0x' ? parseFrontier(data) : undefined
}

async function readCounts(chain: EvmChain, block: number): Promise<OnChainCounts> {
  const { mailbox, merkleTreeHook } = chain.config
  const [nonce, tree] = await Promise.all([
    chain.readCount(mailbox, NONCE, block),
    merkleTreeHook === ZERO_ADDRESS ? undefined : chain.readCount(merkleTreeHook, TREE, block),
  ])
  if (!nonce.success) throw new RpcError('other', `the mailbox's nonce() reverted at block ${block}`)
  // Before its deployment a contract answers with no data.
  const counts = { [NONCE_SEQUENCE]: nonce.data === '0x' ? 0 : numberAt(nonce.data, 0) }
  if (!tree?.success) return { counts }
  const frontier = tree.data === '0x' ? undefined : parseFrontier(tree.data)
  return { counts: { ...counts, [TREE_SEQUENCE]: frontier?.count ?? 0 }, frontier }
}

export function hyperlaneSource(
  chain: EvmChain,
  { payments: indexPayments, onlyLeaves, onAnnouncement }: IndexOptions,
): LogSource {
  const { mailbox, merkleTreeHook, validatorAnnounce } = chain.config
  const paymasters = indexPayments ? paymastersOf(chain.config) : []
  const announced = (): undefined => void onAnnouncement()
  const subscriptions: Subscription[] = [
    { address: mailbox, topic: TOPICS.dispatch, read: readDispatch },
    { address: mailbox, topic: TOPICS.processId, read: readProcessId },
    { address: merkleTreeHook, topic: TOPICS.insertedIntoTree, read: readInsertion },
    ...paymasters.map((address) => ({ address, topic: TOPICS.gasPayment, read: readPayment })),
    { address: validatorAnnounce, topic: TOPICS.validatorAnnouncement, read: announced },
  ].filter(
    ({ address, topic }) => address !== ZERO_ADDRESS && (!onlyLeaves || topic === TOPICS.insertedIntoTree),
  )
  const tokenPayments = paymasters.map((paymaster) => new TokenPayments(chain, paymaster))
  return {
    filter: filterOf(subscriptions),
    unsequenced: filterOf(subscriptions.filter(({ topic }) => topic === TOPICS.gasPayment)),
    counts: (block) => readCounts(chain, block),
    lookup: (subjects) => ({
      sent: { addresses: [mailbox], topics: [TOPICS.dispatchId], subjects },
      facts: { ...filterOf(subscriptions.filter(({ topic }) => INDEXED_BY_ID.includes(topic))), subjects },
    }),
    outcome({ message }, logs) {
      const processed = ({ address, topics }: Log): boolean =>
        topics[1] === message.id && topics[0] === TOPICS.processId && address === mailbox
      return logs.some(processed) ? 'delivered' : 'failed'
    },
    async refine(parsed: ParsedLog[], priority?: Priority): Promise<ParsedLog[]> {
      const logs = parsed.map(({ log }) => log)
      const found = await Promise.all(tokenPayments.map((payments) => payments.among(logs, priority)))
      const tokens = new Map(found.flatMap((some) => [...some]))
      return parsed.map((one) => {
        const token = tokens.get(one.log)
        return token ? { ...one, event: paidIn(token, one.event) } : one
      })
    },
    read(log: Log, copy: number): IndexedEvent | undefined {
      try {
        return subscriptions
          .find(({ address, topic }) => address === log.address && topic === log.topics[0])
          ?.read(log, copy)
      } catch {
        // The contracts emit no such log, so the RPC mangled it. Its hole in the sequence has it read again.
        return undefined
      }
    },
  }
}
