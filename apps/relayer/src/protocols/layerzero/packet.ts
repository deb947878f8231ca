import {
  bytes32ToAddress,
  decodeLzPacket,
  encodeLzHeader,
  keccak256,
  type LzPacket,
  lzPayloadHash,
} from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { Envelope, Signal } from '../../core/record.ts'
import { view } from '../views.ts'
import { calldata } from './contracts.ts'
import { type Demands, demandsOf } from './demands.ts'
import { type Compose, composesOf, type Facts } from './facts.ts'
import { dvnsOf, type End, type Pathway, type Uln } from './pathway.ts'
import type { PacketEnvelope } from './source.ts'

/** A packet between two EVM apps, with all that follows from its bytes. */
export interface Packet extends LzPacket {
  pathway: Pathway
  header: Hex
  payloadHash: Hex
  /** Unset when its options cannot be honoured. */
  demands: Demands | undefined
}

/** One DVN's word on a packet. `confirmations` is unset until it has attested. */
export interface Attestation {
  dvn: Address
  confirmations: bigint | undefined
  changed: Signal
}

/** `undefined` when an app is not an EVM address. */
export function packetOf(
  message: Envelope,
  origin: Omit<End, 'app'>,
  destination: Omit<End, 'app'>,
): Packet | undefined {
  const packet = decodeLzPacket(message.payload)
  const [sender, receiver] = [packet.sender, packet.receiver].map(bytes32ToAddress)
  if (!sender || !receiver) return undefined
  return {
    ...packet,
    pathway: { from: { ...origin, app: sender }, to: { ...destination, app: receiver } },
    header: encodeLzHeader(packet),
    payloadHash: lzPayloadHash(packet),
    demands: demandsOf((message as PacketEnvelope).options),
  }
}

export function composesFor({ pathway, demands }: Packet, facts: Facts): Compose[] {
  return composesOf(facts, pathway.to.app, demands?.composes ?? new Set())
}

export function readAttestations({ pathway, header, payloadHash }: Packet, uln: Uln): Promise<Attestation[]> {
  const headerHash = keccak256(header)
  return Promise.all(
    dvnsOf(uln.config).map(async (dvn) => {
      const data = calldata('hashLookup', [headerHash, payloadHash, dvn])
      const { value, changed } = await view(pathway.to.chain(), uln.library, data, (abi) =>
        abi.uint('submitted', 1) === 1 ? abi.bigUint('confirmations') : undefined,
      )
      return { dvn, confirmations: value, changed }
    }),
  )
}
