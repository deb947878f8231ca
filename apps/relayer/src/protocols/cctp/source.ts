import {
  AbiReader,
  addressToBytes32,
  CCTP_V2_HEADER_SIZE,
  type CctpV2Burn,
  type CctpV2Message,
  decodeCctpV2Burn,
  decodeCctpV2Message,
  keccak256,
  word,
} from '@ferry/codec'
import type { Hex } from 'viem'
import type { LogSource } from '../../chains/evm/log-sources.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { CctpChain, Member } from '../../config/types.ts'
import { RECEIPT_FACT, type Receipt } from '../../core/protocol.ts'
import { type Envelope, UNRELAYED } from '../../core/record.ts'
import { tryDecode } from '../views.ts'
import { MESSAGE_RECEIVED, MESSAGE_SENT, messageInCall } from './contracts.ts'

export const CCTP = 'cctp'

/** Anyone can send a body that looks like a burn, so only the token messenger's are believed. */
export function burnOf({ sender, body }: CctpV2Message, origin: CctpChain): CctpV2Burn | undefined {
  return sender === addressToBytes32(origin.tokenMessenger)
    ? tryDecode(() => decodeCctpV2Burn(body))
    : undefined
}

export const payloadIn = ({ data }: Log): Hex | undefined =>
  tryDecode(() => AbiReader.from('MessageSent', data).bytes('message'))

function envelopeOf(
  log: Log,
  copy: number,
  origin: Member<CctpChain>,
  chains: readonly Member<CctpChain>[],
): Envelope | undefined {
  const payload = payloadIn(log)
  const sent = payload && tryDecode(() => decodeCctpV2Message(payload))
  if (!payload || !sent) return undefined
  const burn = burnOf(sent, origin)
  return {
    // Equal burns emit equal bytes, so the log's place is part of the id. The index keeps the first id it sees.
    id: keccak256(`${log.transactionHash}${word(log.logIndex)}${payload.slice(2)}`),
    protocol: CCTP,
    originDomain: origin.domainId,
    destinationDomain: chains.find(({ domain }) => domain === sent.destinationDomain)?.domainId ?? UNRELAYED,
    // The origin emits zero, and the nonce that Circle assigns is a hash.
    nonce: 0,
    sender: burn?.messageSender ?? sent.sender,
    recipient: burn?.mintRecipient ?? sent.recipient,
    payload,
    bodyOffset: CCTP_V2_HEADER_SIZE,
    block: log.blockNumber,
    transaction: log.transactionHash,
    logIndex: log.logIndex,
    copy,
  }
}

export function cctpSource(origin: Member<CctpChain>, chains: readonly Member<CctpChain>[]): LogSource {
  const filter = { addresses: [origin.messageTransmitter], topics: [MESSAGE_SENT] }
  return {
    filter,
    unsequenced: filter,
    // A record with no call was sent by `ferry relay`, in a transaction of its own.
    outcome({ progress: { call } }, logs) {
      const nonce = call && decodeCctpV2Message(messageInCall(call.data)).nonce
      const received = ({ address, topics }: Log): boolean =>
        address === origin.messageTransmitter &&
        topics[0] === MESSAGE_RECEIVED &&
        (!nonce || topics[2] === nonce)
      return logs.some(received) ? 'delivered' : 'failed'
    },
    read(log: Log, copy: number) {
      if (log.address !== origin.messageTransmitter || log.topics[0] !== MESSAGE_SENT) return undefined
      const message = envelopeOf(log, copy, origin, chains)
      return message && { kind: 'message', message }
    },
  }
}

/** Adds the chain's `MessageReceived` logs, each as a fact about its nonce. */
export function withReceipts(
  source: LogSource,
  own: CctpChain,
  chains: readonly Member<CctpChain>[],
): LogSource {
  return {
    ...source,
    filter: { ...source.filter, topics: [...source.filter.topics, MESSAGE_RECEIVED] },
    read(log: Log, copy: number) {
      const [topic, , nonce] = log.topics
      if (log.address !== own.messageTransmitter || topic !== MESSAGE_RECEIVED || !nonce)
        return source.read(log, copy)
      const from = tryDecode(() => AbiReader.from('MessageReceived', log.data).uint('sourceDomain', 32))
      const value: Receipt = {
        protocol: CCTP,
        originDomain: chains.find(({ domain }) => domain === from)?.domainId,
        block: log.blockNumber,
        transaction: log.transactionHash,
      }
      return { kind: 'fact', id: nonce, name: RECEIPT_FACT, value }
    },
  }
}
