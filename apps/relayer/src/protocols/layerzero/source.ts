import { AbiReader, addressToBytes32, decodeLzPacket, LZ_MESSAGE_OFFSET, lzGuid } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { LogSource } from '../../chains/evm/log-sources.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { LayerZeroChain, Member } from '../../config/types.ts'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT, type Completion, type Envelope, UNRELAYED } from '../../core/record.ts'
import { tryDecode } from '../views.ts'
import { TOPICS } from './contracts.ts'
import {
  admitCompose,
  admitComposed,
  COMMITTED_FACT,
  type Compose,
  type ComposeKey,
  composedFact,
  composeFact,
  DISCARDED_FACT,
  type Facts,
  RECEIVED_FACT,
} from './facts.ts'

export const LAYERZERO = 'layerzero'

/** Its id is the packet's guid. The options travel beside the packet, not in it. */
export interface PacketEnvelope extends Envelope {
  options: Hex
}

type Chains = readonly Member<LayerZeroChain>[]

interface Inbound {
  srcEid: number
  sender: Hex
  nonce: bigint
  receiver: Address
}

function readPacket(abi: AbiReader, log: Log, own: Member<LayerZeroChain>, chains: Chains): IndexedEvent[] {
  const payload = abi.bytes('packet')
  const packet = decodeLzPacket(payload)
  const message: PacketEnvelope = {
    id: packet.guid,
    protocol: LAYERZERO,
    originDomain: own.domainId,
    destinationDomain: chains.find(({ eid }) => eid === packet.dstEid)?.domainId ?? UNRELAYED,
    nonce: Number(packet.nonce),
    sender: packet.sender,
    recipient: packet.receiver,
    payload,
    bodyOffset: LZ_MESSAGE_OFFSET,
    options: abi.bytes('options'),
    block: log.blockNumber,
    transaction: log.transactionHash,
    logIndex: log.logIndex,
  }
  return packet.srcEid === own.eid && packet.guid === lzGuid(packet) ? [{ kind: 'message', message }] : []
}

const readSource = (abi: AbiReader): Pick<Inbound, 'srcEid' | 'sender'> => ({
  srcEid: abi.uint('srcEid', 32),
  sender: abi.word('sender'),
})

const readOrigin = (abi: AbiReader): Inbound => ({
  ...readSource(abi),
  nonce: abi.bigUint('nonce'),
  receiver: abi.address('receiver'),
})

const readDiscarded = (abi: AbiReader): Inbound => ({
  ...readSource(abi),
  receiver: abi.address('receiver'),
  nonce: abi.bigUint('nonce'),
})

function readComposeKey(abi: AbiReader): { id: Hex; key: ComposeKey } {
  const [from, to, id] = [abi.address('from'), abi.address('to'), abi.word('guid')]
  return { id, key: { from, to, index: abi.uint('index', 16) } }
}

function findingsIn(log: Log, own: Member<LayerZeroChain>, chains: Chains): IndexedEvent[] {
  const abi = AbiReader.from('log', log.data)
  const place: Completion = { transaction: log.transactionHash, block: log.blockNumber }
  const inbound = (path: Inbound, ...names: string[]): IndexedEvent[] => {
    if (!chains.some(({ eid }) => eid === path.srcEid) || path.nonce >= 2n ** 64n) return []
    const id = lzGuid({ ...path, dstEid: own.eid, receiver: addressToBytes32(path.receiver) })
    return names.map((name) => ({ kind: 'fact', id, name, value: place }))
  }
  switch (log.topics[0]) {
    case TOPICS.packetSent:
      return readPacket(abi, log, own, chains)
    case TOPICS.packetVerified:
      return inbound(readOrigin(abi), COMMITTED_FACT)
    case TOPICS.packetDelivered:
      return inbound(readOrigin(abi), RECEIVED_FACT, COMPLETION_FACT)
    case TOPICS.nonceSkipped:
    case TOPICS.packetBurnt:
      return inbound(readDiscarded(abi), DISCARDED_FACT)
    case TOPICS.composeSent: {
      const { id, key } = readComposeKey(abi)
      const value: Compose = {
        ...key,
        message: abi.bytes('message'),
        block: log.blockNumber,
        logIndex: log.logIndex,
      }
      return [{ kind: 'fact', id, name: composeFact(key), value, admit: admitCompose }]
    }
    case TOPICS.composeDelivered: {
      const { id, key } = readComposeKey(abi)
      return [{ kind: 'fact', id, name: composedFact(key), value: place, admit: admitComposed }]
    }
    default:
      return []
  }
}

export interface EndpointSource extends Omit<LogSource, 'outcome'> {
  /** What these logs of the destination say of one packet. */
  factsOf(id: Hex, logs: readonly Log[]): Facts
}

export function endpointSource(own: Member<LayerZeroChain>, chains: Chains): EndpointSource {
  const filter = { addresses: [own.endpoint], topics: Object.values(TOPICS) }
  const read = (log: Log): IndexedEvent[] =>
    (log.address === own.endpoint && tryDecode(() => findingsIn(log, own, chains))) || []
  return {
    filter,
    // Nonces count per path, so the chain has no one sequence in which a missing log would show.
    unsequenced: filter,
    read,
    factsOf: (id, logs) =>
      Object.fromEntries(
        logs
          .flatMap(read)
          .flatMap((found) => (found.kind === 'fact' && found.id === id ? [[found.name, found.value]] : [])),
      ),
  }
}
