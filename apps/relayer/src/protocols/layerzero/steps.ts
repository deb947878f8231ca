import { addressToBytes32, ZERO_BYTES32 } from '@ferry/codec'
import type { BlockRef } from '../../core/block.ts'
import type { Preparation } from '../../core/protocol.ts'
import type { Call, MessageRecord, Wait } from '../../core/record.ts'
import { systemClock } from '../../support/clock.ts'
import { answered, asUint, view } from '../views.ts'
import { composeCall, receiveCall, receiveWithDropsCall } from './calls.ts'
import { prepareCommit } from './commit.ts'
import { calldata } from './contracts.ts'
import { NOTHING, totalValue } from './demands.ts'
import { type Compose, composedFact, DISCARDED_FACT, type Facts, RECEIVED_FACT } from './facts.ts'
import { missingPeer, nonceGap } from './faults.ts'
import { composesFor, type Packet } from './packet.ts'
import { endpointView, readNonce, readPayloadHash, readTrust } from './pathway.ts'
import {
  BAD_OPTIONS,
  blockedBy,
  DISCARDED,
  NILIFIED,
  NO_MULTICALL,
  outOfTurn,
  skipped,
  unproven,
  until,
  waiting,
} from './waits.ts'

const NIL_HASH = `0x${'f'.repeat(64)}`
/** What `composeQueue` holds in the place of the message's hash once it has run. */
const COMPOSED = 1n

export interface StepPorts {
  /** What the destination's logs say of the packet. Asked only once the endpoint has cleared it. */
  facts(): Promise<Facts>
  /** Sets this much wei aside from the value budget, or says why the packet must wait. */
  claim(value: bigint): Promise<Wait | undefined>
}

/** By the logs alone: it was received, and each of its composes has run. */
export function isSettled(packet: Packet, facts: Facts): boolean {
  return (
    RECEIVED_FACT in facts && composesFor(packet, facts).every((compose) => composedFact(compose) in facts)
  )
}

/** Delivered, skipped or burnt: the endpoint's state is the same for all three. */
async function isCleared({ pathway, nonce }: Packet, block: BlockRef): Promise<boolean> {
  const [{ hash }, lazy] = await Promise.all([
    readPayloadHash(pathway, nonce, block),
    readNonce(pathway, 'lazyInboundNonce', block),
  ])
  return hash === ZERO_BYTES32 && nonce <= lazy.nonce
}

async function hasRun(
  { pathway, guid }: Packet,
  { from, to, index }: Compose,
  block: BlockRef,
): Promise<boolean> {
  const queued = await endpointView(
    pathway.to,
    calldata('composeQueue', [from, to, guid, index]),
    asUint,
    block,
  )
  return answered(queued, "the endpoint's composeQueue()") === COMPOSED
}

/** `undefined` for a cleared packet whose delivery has no log here, since that log may only be unread. */
export async function isDelivered(
  packet: Packet,
  block: BlockRef,
  readFacts: StepPorts['facts'],
): Promise<boolean | undefined> {
  if (!(await isCleared(packet, block))) return false
  const facts = await readFacts()
  if (!(RECEIVED_FACT in facts)) return undefined
  if (!isSettled(packet, facts)) return false
  const runs = await Promise.all(composesFor(packet, facts).map((compose) => hasRun(packet, compose, block)))
  return runs.every(Boolean)
}

async function readyIfBudgeted(value: bigint, call: Call, ports: StepPorts): Promise<Preparation> {
  const held = value > 0n ? await ports.claim(value) : undefined
  return held ? waiting(held) : { status: 'ready', call }
}

/** The second step: the endpoint holds the packet's hash. */
async function prepareReceive(packet: Packet, ports: StepPorts): Promise<Preparation> {
  const { pathway, nonce, demands } = packet
  const { from, to } = pathway
  if (!demands) return skipped(BAD_OPTIONS)
  const [inbound, next, trust] = await Promise.all([
    readNonce(pathway, 'inboundNonce'),
    view(to.chain(), to.app, calldata('nextNonce', [from.eid, addressToBytes32(from.app)]), asUint),
    readTrust(pathway),
  ])
  if (inbound.nonce < nonce) return blockedBy(nonceGap(pathway, inbound.nonce + 1n), [inbound.changed])
  if (!trust.canReceive) return blockedBy(missingPeer(to, from, trust.peer), trust.signals)
  // Zero means that the app takes packets in any order.
  if (next.value && next.value < nonce) return until(outOfTurn(next.value, nonce), [next.changed])

  const { multicall } = to.chain()
  const call =
    demands.drops.length === 0
      ? receiveCall(packet, demands)
      : multicall && receiveWithDropsCall(packet, demands, multicall)
  return call ? readyIfBudgeted(totalValue(demands), call, ports) : waiting(NO_MULTICALL)
}

/** The last steps: one compose at a time, each known from the logs of the step before. */
async function prepareCompose(packet: Packet, record: MessageRecord, ports: StepPorts): Promise<Preparation> {
  const facts = await ports.facts()
  const lacksLog = (): Preparation => unproven(record, packet.pathway.to.name, systemClock.now())
  if (!(RECEIVED_FACT in facts)) return DISCARDED_FACT in facts ? skipped(DISCARDED) : lacksLog()
  const composes = composesFor(packet, facts)
  const compose = composes.find((queued) => !(composedFact(queued) in facts))
  if (!compose) return { status: 'done' }
  if (await hasRun(packet, compose, 'latest')) return lacksLog()
  const { demands } = packet
  if (!demands) return skipped(BAD_OPTIONS)
  const { gas, value: asked } = demands.composes.get(compose.index) ?? NOTHING
  // An index's value is given once, however many composes share the index.
  const value = composes.find(({ index }) => index === compose.index) === compose ? asked : 0n
  return readyIfBudgeted(
    value > 0n ? totalValue(demands) : 0n,
    composeCall(packet, compose, { gas, value }),
    ports,
  )
}

/** The step that the endpoint's state calls for. A commit costs no value, so a held packet blocks no later nonce. */
export async function prepareStep(
  packet: Packet,
  record: MessageRecord,
  ports: StepPorts,
): Promise<Preparation> {
  const [{ hash, changed }, cleared] = await Promise.all([
    readPayloadHash(packet.pathway, packet.nonce),
    isCleared(packet, 'latest'),
  ])
  if (cleared) return prepareCompose(packet, record, ports)
  if (hash === packet.payloadHash) return prepareReceive(packet, ports)
  // Any other hash is of a packet that a reorg replaced, and a commit overwrites it.
  return hash === NIL_HASH ? until(NILIFIED, [changed]) : prepareCommit(packet)
}
