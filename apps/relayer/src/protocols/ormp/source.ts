import {
  addressToBytes32,
  byteLength,
  decodeMsgportCall,
  decodeOrmpMessage,
  encodeMsgportCall,
  type MsgportCall,
  numberAt,
  type OrmpMessage,
  ormpMessageHash,
  sliceBytes,
} from '@ferry/codec'
import type { Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import type { LogSource } from '../../chains/evm/log-sources.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { Member, OrmpChain } from '../../config/types.ts'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT, type Completion, type Envelope, UNRELAYED } from '../../core/record.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { tryDecode } from '../views.ts'
import { COUNT, MESSAGE_ACCEPTED, MESSAGE_DISPATCHED, MESSAGE_RECV } from './contracts.ts'

export const ORMP = 'ormp'

/** Where `encoded` starts in a message, and where the dapp's own message does if that is a port's call. */
const BODY_OFFSET = { ormp: 320, msgport: 452 }

type Site = Member<OrmpChain>

/** What an envelope stands for. `msgport` is set when it shows that call's dapps as its sender and recipient. */
export interface Sent extends OrmpMessage {
  msgport: MsgportCall | undefined
}

/** A payload ends with its body, so that no filter sees the ABI's padding. */
export function sentIn({ payload, bodyOffset }: Envelope): Sent {
  const padded = BODY_OFFSET.ormp + Math.ceil(numberAt(payload, BODY_OFFSET.ormp - 32) / 32) * 32
  const message = decodeOrmpMessage(payload.padEnd(2 + 2 * padded, '0') as Hex)
  const msgport = bodyOffset === BODY_OFFSET.msgport ? decodeMsgportCall(message.encoded) : undefined
  return { ...message, msgport }
}

function msgportCallOf({ from, encoded }: OrmpMessage, { port = from }: Site): MsgportCall | undefined {
  const call = from === port ? tryDecode(() => decodeMsgportCall(encoded)) : undefined
  return call && encodeMsgportCall(call) === encoded ? call : undefined
}

export function envelopeOf(log: Log, origin: Site, chains: readonly Site[]): Envelope | undefined {
  const sent = tryDecode(() => decodeOrmpMessage(log.data))
  const id = log.topics[1]
  // The contract emits no such log, so the RPC mangled it. Its hole in the sequence has it read again.
  if (!sent || id !== ormpMessageHash(sent)) return undefined
  const msgport = msgportCallOf(sent, origin)
  const bodyOffset = BODY_OFFSET[msgport ? 'msgport' : 'ormp']
  return {
    id,
    protocol: ORMP,
    originDomain: origin.domainId,
    destinationDomain: chains.find(({ chainId }) => chainId === `${sent.toChainId}`)?.domainId ?? UNRELAYED,
    nonce: Number(sent.index),
    sender: addressToBytes32(msgport?.fromDapp ?? sent.from),
    recipient: addressToBytes32(msgport?.toDapp ?? sent.to),
    payload: sliceBytes(log.data, 0, bodyOffset + byteLength(msgport?.message ?? sent.encoded)),
    bodyOffset,
    block: log.blockNumber,
    transaction: log.transactionHash,
    logIndex: log.logIndex,
  }
}

const isDispatch = ({ address, topics }: Log, ormp: Hex, id: Hex): boolean =>
  address === ormp && topics[0] === MESSAGE_DISPATCHED && topics[1] === id

/** Whether the recipient's call passed, by the logs of the delivery. `undefined` if they do not show one. */
export function callPassed(logs: readonly Log[], ormp: Hex, id: Hex, sent: Sent): boolean | undefined {
  const isTrue = ({ data }: Log): boolean => !data.startsWith(`0x${'0'.repeat(64)}`)
  const at = logs.findIndex((log) => isDispatch(log, ormp, id))
  const [dispatch, before] = [logs[at], logs[at - 1]]
  if (!dispatch) return undefined
  // A port catches its recipient's failure, and logs that as the last thing it does.
  const ofPort = sent.msgport && before?.address === sent.to && before.topics[0] === MESSAGE_RECV
  return isTrue(dispatch) && (!ofPort || isTrue(before))
}

export function ormpSource(chain: EvmChain, own: Site, chains: readonly Site[]): LogSource {
  const addresses = [own.address]
  const sequence = `${ORMP}-${own.address}`
  return {
    filter: { addresses, topics: [MESSAGE_ACCEPTED, MESSAGE_DISPATCHED] },
    unsequenced: { addresses: [], topics: [] },
    lookup: (subjects) => ({
      sent: { addresses, topics: [MESSAGE_ACCEPTED], subjects },
      facts: { addresses, topics: [MESSAGE_DISPATCHED], subjects },
    }),
    async counts(block) {
      const { success, data } = await chain.read(own.address, COUNT, block)
      if (!success) throw new RpcError('other', `ORMP's count() reverted at block ${block}`)
      // Before its deployment a contract answers with no data.
      return { counts: { [sequence]: data === '0x' ? 0 : numberAt(data, 0) } }
    },
    // The message is spent even if the app's call has failed.
    outcome: ({ message }, logs) =>
      logs.some((log) => isDispatch(log, own.address, message.id)) ? 'delivered' : 'failed',
    read(log: Log): IndexedEvent | undefined {
      const [topic, id] = log.topics
      if (log.address !== own.address || !id) return undefined
      const value: Completion = { transaction: log.transactionHash, block: log.blockNumber }
      if (topic === MESSAGE_DISPATCHED) return { kind: 'fact', id, name: COMPLETION_FACT, value }
      const message = topic === MESSAGE_ACCEPTED ? envelopeOf(log, own, chains) : undefined
      return message && { kind: 'message', message, position: { sequence, index: message.nonce } }
    },
  }
}
