import { bytesAt, bytesWords, type Hex, numberAt, sliceBytes, word } from '@ferry/codec'
import { type Chain, type Fault, type FaultProxy, faults, MULTICALL3 } from '@ferry/devnet'
import { toFunctionSelector, toHex } from 'viem'
import { decodeAggregate, encodeAggregate, type SubCall } from '../../../relayer/src/chains/evm/multicall.ts'
import type { CallResult } from '../../../relayer/src/chains/evm/types.ts'
import { TOPICS } from '../../../relayer/src/protocols/hyperlane/evm/abi.ts'
import type { OldMessages } from './old-messages.ts'

// Anvil's first block comes after the old messages. These rules answer for the blocks before it, as a full node
// with all logs and no archive state would.

const DELIVERED = toFunctionSelector('delivered(bytes32)')
const AGGREGATE = toFunctionSelector('aggregate3((address,bool,bytes)[])')
const YES: CallResult = { success: true, data: `0x${word(1)}` }
const PAID_GAS = 50_000

/** One of the logs that each message leaves, if it leaves it. */
interface OldEvent {
  address: string
  topic: Hex
  read(nonce: number, id: Hex): { indexed: Hex[]; data: Hex } | undefined
}

interface Filter {
  address?: string | string[]
  topics?: (Hex | Hex[] | null)[]
  fromBlock: Hex
  toBlock: Hex
}

const blockHash = (block: number): Hex => `0x${block.toString(16).padStart(64, 'b')}`
const allows = (wanted: string | string[] | null | undefined, value: string | undefined): boolean =>
  !wanted || wanted === value || (Array.isArray(wanted) && wanted.includes(value ?? ''))

function originEvents(origin: Chain, old: OldMessages): OldEvent[] {
  const mailbox = origin.mailbox.address.toLowerCase()
  const destination: Hex = `0x${word(old.destinationDomain)}`
  const parties: Hex[] = [`0x${old.sender}`, destination, `0x${old.recipient}`]
  return [
    {
      address: mailbox,
      topic: TOPICS.dispatch,
      read: (nonce) => ({ indexed: parties, data: `0x${word(32)}${bytesWords(old.bytes(nonce))}` }),
    },
    { address: mailbox, topic: TOPICS.dispatchId, read: (_, id) => ({ indexed: [id], data: '0x' }) },
    {
      address: origin.merkleTreeHook.address.toLowerCase(),
      topic: TOPICS.insertedIntoTree,
      read: (nonce, id) => ({ indexed: [], data: `${id}${word(nonce)}` }),
    },
    {
      address: origin.interchainGasPaymaster.address.toLowerCase(),
      topic: TOPICS.gasPayment,
      read(nonce, id) {
        const wei = old.paid(nonce)
        return wei ? { indexed: [id, destination], data: `0x${word(PAID_GAS)}${word(wei)}` } : undefined
      },
    },
  ]
}

function deliveryEvent(destination: Chain, old: OldMessages): OldEvent {
  return {
    address: destination.mailbox.address.toLowerCase(),
    topic: TOPICS.processId,
    read: (nonce, id) => (old.isDelivered(nonce) ? { indexed: [id], data: '0x' } : undefined),
  }
}

function oldLogs(events: readonly OldEvent[], old: OldMessages, filter: Filter): object[] {
  const [first, ...others] = filter.topics ?? []
  const wanted = [...events.entries()].filter(
    ([, { address, topic }]) => allows(filter.address, address) && allows(first, topic),
  )
  const logs: object[] = []
  const last = Math.min(Number(filter.toBlock), old.count)
  for (let block = Math.max(1, Number(filter.fromBlock)); block <= last; block++) {
    const id = old.ids[block - 1] as Hex
    for (const [logIndex, { address, topic, read }] of wanted) {
      const log = read(block - 1, id)
      if (!log || !others.every((topics, at) => allows(topics, log.indexed[at]))) continue
      logs.push({
        address,
        topics: [topic, ...log.indexed],
        data: log.data,
        blockNumber: `0x${block.toString(16)}`,
        blockHash: blockHash(block),
        transactionHash: `0x${id.slice(34)}${id.slice(2, 34)}`,
        transactionIndex: '0x0',
        logIndex: `0x${logIndex}`,
        removed: false,
      })
    }
  }
  return logs
}

function serveLogs(events: readonly OldEvent[], old: OldMessages): Fault {
  return async (call, next) => {
    const filter = call.params[0] as Filter
    const logs = oldLogs(events, old, filter)
    if (Number(filter.toBlock) <= old.count) return { result: logs }
    const fromBlock = toHex(Math.max(Number(filter.fromBlock), old.count + 1))
    const joined = faults.rewrite<object[]>((real) => [...logs, ...real])
    return joined({ ...call, params: [{ ...filter, fromBlock }] }, next)
  }
}

function serveBlocks(old: OldMessages): Fault {
  return (call, next) => {
    const block = Number(call.params[0])
    if (!(block <= old.count)) return next(call)
    const hashes = { hash: blockHash(block), parentHash: blockHash(Math.max(0, block - 1)) }
    const timestamp = toHex(old.timeOf(block))
    return { result: { number: toHex(block), ...hashes, timestamp, gasLimit: toHex(30_000_000) } }
  }
}

function subCallsOf(data: Hex): SubCall[] {
  const list = 4 + numberAt(data, 4) + 32
  return Array.from({ length: numberAt(data, list - 32) }, (_, index) => {
    const call = list + numberAt(data, list + index * 32)
    return { to: sliceBytes(data, call + 12, 20), data: bytesAt(data, call + numberAt(data, call + 64)) }
  })
}

function encodeResults(results: readonly CallResult[]): Hex {
  let [heads, tails] = ['', '']
  for (const { success, data } of results) {
    heads += word(results.length * 32 + tails.length / 2)
    tails += word(Number(success)) + word(64) + bytesWords(data)
  }
  return `0x${word(32)}${word(results.length)}${heads}${tails}`
}

/** Says yes for the old deliveries, alone or in a Multicall3 call. The real mailbox answers for every other id. */
function serveDelivered(destination: Chain, old: OldMessages): Fault {
  const mailbox = destination.mailbox.address.toLowerCase()
  const isOld = ({ to, data }: SubCall): boolean =>
    to.toLowerCase() === mailbox && data.startsWith(DELIVERED) && old.delivered.has(`0x${data.slice(10)}`)
  return (call, next) => {
    const [request, ...rest] = call.params as [SubCall, ...unknown[]]
    if (isOld(request)) return { result: YES.data }
    const isGroup =
      request.to.toLowerCase() === MULTICALL3.toLowerCase() && request.data.startsWith(AGGREGATE)
    const calls = isGroup ? subCallsOf(request.data) : []
    const known = calls.map(isOld)
    if (!known.includes(true)) return next(call)
    const others = calls.filter((_, at) => !known[at])
    const joined = faults.rewrite<Hex>((data) => {
      const results = decodeAggregate(data, others.length) ?? []
      return encodeResults(known.flatMap((isKnown) => (isKnown ? YES : (results.shift() ?? []))))
    })
    return joined({ ...call, params: [{ ...request, data: encodeAggregate(others) }, ...rest] }, next)
  }
}

function servePast(rpc: FaultProxy, events: readonly OldEvent[], old: OldMessages): void {
  rpc.add(faults.prunedHistory(old.count + 1, { keepLogs: true }))
  rpc.add(serveLogs(events, old), { method: 'eth_getLogs' })
  rpc.add(serveBlocks(old), { method: 'eth_getBlockByNumber' })
}

export function serveOriginPast(rpc: FaultProxy, origin: Chain, old: OldMessages): void {
  servePast(rpc, originEvents(origin, old), old)
}

export function serveDestinationPast(rpc: FaultProxy, destination: Chain, old: OldMessages): void {
  servePast(rpc, [deliveryEvent(destination, old)], old)
  rpc.add(serveDelivered(destination, old), { method: 'eth_call' })
}
