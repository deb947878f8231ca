import { addressToBytes32, decodeLzUlnConfig, type LzUlnConfig, ZERO_BYTES32 } from '@ferry/codec'
import { type Address, type Hex, zeroAddress } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import { describeRevert } from '../../chains/evm/revert.ts'
import type { LayerZeroChain, Member } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { Signal } from '../../core/record.ts'
import { answered, asAddress, asBool, asUint, asWord, type Decoder, type ViewResult, view } from '../views.ts'
import { calldata } from './contracts.ts'

const ULN_CONFIG = 2
const BURN_ADDRESS = `0x${'dead'.padStart(40, '0')}`
const DEAD_DVN_REVERT = "Please set your OApp's DVNs"

/** One end of a pathway. */
export interface End extends Member<LayerZeroChain> {
  app: Address
  /** Throws while the chain has not joined. */
  chain(): EvmChain
}

/** A sender on one chain and a receiver on another. */
export interface Pathway {
  from: End
  to: End
}

export interface Uln {
  library: Address
  config: LzUlnConfig
}

export const dvnsOf = ({ requiredDVNs, optionalDVNs }: LzUlnConfig): Address[] => [
  ...requiredDVNs,
  ...optionalDVNs,
]

export const originOf = (
  { from }: Pathway,
  nonce: bigint,
): { srcEid: number; sender: Hex; nonce: bigint } => ({
  srcEid: from.eid,
  sender: addressToBytes32(from.app),
  nonce,
})

export function endpointView<T>(
  end: End,
  data: Hex,
  decode: Decoder<T>,
  block?: BlockRef,
): Promise<ViewResult<T>> {
  return view(end.chain(), end.endpoint, data, decode, block)
}

/** The library and config that `end` uses towards `other`, with defaults merged in; unset if it has none. */
export async function readUln(
  end: End,
  other: End,
  getter: 'getSendLibrary' | 'getReceiveLibrary',
): Promise<{ uln: Uln | undefined; signals: Signal[] }> {
  const { value: library, changed } = await endpointView(
    end,
    calldata(getter, [end.app, other.eid]),
    asAddress,
  )
  if (!library) return { uln: undefined, signals: [changed] }
  const config = await endpointView(
    end,
    calldata('getConfig', [end.app, library, other.eid, ULN_CONFIG]),
    (abi) => decodeLzUlnConfig(abi.bytes('config')),
  )
  return { uln: config.value && { library, config: config.value }, signals: [changed, config.changed] }
}

/** The placeholders among a config's DVNs, which never attest. */
export async function readDeadDvns(end: End, other: End, config: LzUlnConfig): Promise<Address[]> {
  const quote = calldata('getFee', [other.eid, config.confirmations, end.app, '0x'])
  const isDead = async (dvn: Address): Promise<boolean> => {
    if (dvn === BURN_ADDRESS || dvn === zeroAddress) return true
    const { success, data } = await end.chain().read(dvn, quote)
    return !success && describeRevert(data).startsWith(DEAD_DVN_REVERT)
  }
  const dvns = dvnsOf(config)
  const dead = await Promise.all(dvns.map(isDead))
  return dvns.filter((_, at) => dead[at])
}

export const readPeer = (end: Omit<End, 'eid'>, eid: number): Promise<ViewResult<Hex>> =>
  view(end.chain(), end.app, calldata('peers', [eid]), asWord)

export interface Trust {
  /** The endpoint would take a commit. It asks the app only until the first delivery. */
  canCommit: boolean
  /** The app has said nothing against this sender. */
  canReceive: boolean
  /** Whom the app trusts there; unset if it does not say, or trusts nobody. */
  peer: Hex | undefined
  signals: Signal[]
}

/** Whether the receiver trusts the sender. The nonce is fixed, so that a path's packets share the reads. */
export async function readTrust(pathway: Pathway): Promise<Trust> {
  const { from, to } = pathway
  const origin = originOf(pathway, 1n)
  const [initializable, allowed, peer] = await Promise.all([
    endpointView(to, calldata('initializable', [origin, to.app]), asBool),
    view(to.chain(), to.app, calldata('allowInitializePath', [origin]), asBool),
    readPeer(to, from.eid),
  ])
  return {
    canCommit: initializable.value === true,
    canReceive: allowed.value !== false || peer.value === undefined || peer.value === origin.sender,
    peer: peer.value === ZERO_BYTES32 ? undefined : peer.value,
    signals: [initializable.changed, peer.changed],
  }
}

/** `inboundNonce` ends the unbroken run of commits, and `lazyInboundNonce` is the highest executed or skipped. */
export async function readNonce(
  { from, to }: Pathway,
  getter: 'inboundNonce' | 'lazyInboundNonce',
  block?: BlockRef,
): Promise<{ nonce: bigint; changed: Signal }> {
  const read = await endpointView(
    to,
    calldata(getter, [to.app, from.eid, addressToBytes32(from.app)]),
    asUint,
    block,
  )
  return { nonce: answered(read, `the endpoint's ${getter}()`), changed: read.changed }
}

export async function readPayloadHash(
  { from, to }: Pathway,
  nonce: bigint,
  block?: BlockRef,
): Promise<{ hash: Hex; changed: Signal }> {
  const data = calldata('inboundPayloadHash', [to.app, from.eid, addressToBytes32(from.app), nonce])
  const read = await endpointView(to, data, asWord, block)
  return { hash: answered(read, "the endpoint's inboundPayloadHash()"), changed: read.changed }
}
