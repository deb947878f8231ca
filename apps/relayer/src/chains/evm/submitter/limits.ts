import { byteLength } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { Fees } from './pricing/fees.ts'

const MEASURES = ['gas', 'bytes', 'fee'] as const
type Measure = (typeof MEASURES)[number]

/** What a node may limit in a transaction. `fee` is its gas limit times its price, in wei. */
export type Size = Record<Measure, number>

/** What a chain has been seen to take and to turn down. It is plain JSON, and outlives the process. */
export interface Limits {
  /** The most of each measure that has been mined. */
  proven: Size
  /** The most that a batch may have. */
  batch: Partial<Size>
  /** A message is held back if, alone, it has this much of each measure named. */
  lone: Partial<Size>
  /** From when a larger transaction is tried again, and the last wait for that. */
  probeAt: number
  probeMs: number
  /** How many transactions a key may have in the pool. */
  slots: Record<Address, { count: number; until: number }>
}

/** The most that the type, nonce, fees, address, value and signature add to the data. */
const ENVELOPE_BYTES = 200
/** Every chain takes a transaction of this size. */
const ORDINARY: Size = { gas: 500_000, bytes: 8_000, fee: Number.POSITIVE_INFINITY }
const FIRST_PROBE_MS = 60_000
const LAST_PROBE_MS = 3_600_000
/** Limits that no probe has met for this long are forgotten. */
const FORGET_MS = 6 * 3_600_000
const SLOTS_MS = 60_000
/** Batches of as many messages differ a little in size. */
const SLACK = 1.1
const FINE_STEP = 3 / 4

export const NO_LIMITS: Limits = {
  proven: { gas: 0, bytes: 0, fee: 0 },
  batch: {},
  lone: {},
  probeAt: 0,
  probeMs: 0,
  slots: {},
}

export const bytesOf = ({ data }: { data: Hex }): number => byteLength(data) + ENVELOPE_BYTES

export const sizeOf = (payload: { data: Hex; gas: number }, { price }: Fees): Size => ({
  gas: payload.gas,
  bytes: bytesOf(payload),
  fee: payload.gas * Number(price),
})

const named = (bounds: Partial<Size>): Measure[] => MEASURES.filter((measure) => measure in bounds)

const sized = (measures: readonly Measure[], value: (measure: Measure) => number): Partial<Size> =>
  Object.fromEntries(measures.map((measure) => [measure, Math.floor(value(measure))]))

const larger = (a: Partial<Size>, b: Size): Partial<Size> =>
  sized(named(a), (measure) => Math.max(a[measure] ?? 0, b[measure]))

/** The share of `size` that `caps` allow: 1 if it fits. */
export const shareWithin = (size: Size, caps: Partial<Size>): number =>
  Math.min(1, ...named(caps).map((measure) => (size[measure] > 0 ? (caps[measure] ?? 0) / size[measure] : 1)))

const reaches = (size: Size, floor: Partial<Size>): boolean =>
  named(floor).length > 0 && named(floor).every((measure) => size[measure] * SLACK >= (floor[measure] ?? 0))

export const describeSize = (size: Partial<Size>): string =>
  named(size)
    .map((measure) => `${size[measure]} ${measure === 'fee' ? 'wei in fees' : measure}`)
    .join(' and ')

const inForce = (limits: Limits, now: number): Limits =>
  now < limits.probeAt + FORGET_MS ? limits : { ...limits, batch: {}, lone: {}, probeMs: 0 }

/** The most that a new batch may have. Once a probe is due, that is twice the limit. */
export function batchCaps(limits: Limits, now: number): Partial<Size> {
  const { batch, probeAt } = inForce(limits, now)
  return now < probeAt ? batch : sized(named(batch), (measure) => 2 * (batch[measure] ?? 0))
}

/** How long a message of this size must wait before it is tried alone. */
export const loneWaitMs = (limits: Limits, size: Size, now: number): number =>
  reaches(size, limits.lone) ? Math.max(0, limits.probeAt - now) : 0

export type Standing = 'proven' | 'unproven' | 'over-limit'

/** Whether its size could be why a transaction is not mined. */
export function standingOf(limits: Limits, size: Size, now: number): Standing {
  const { batch, lone, proven } = inForce(limits, now)
  if (shareWithin(size, batch) < 1 || reaches(size, lone)) return 'over-limit'
  return shareWithin(size, larger(ORDINARY, proven)) < 1 ? 'unproven' : 'proven'
}

/** A batch that was turned down. */
export interface TurnedDown {
  count: number
  size: Size
  /** Whether a node refused it outright. Then another try costs no fee step, and no wait. */
  isRefused: boolean
  /** Whether it was made to test a learnt limit. */
  isProbe: boolean
}

/**
 * How many messages to try next. The first size that passes becomes the limit, so where tries are cheap and size
 * is a likely cause, the steps are small.
 */
export function smallerCount(limits: Limits, { count, size, isRefused, isProbe }: TurnedDown): number {
  const stepsFinely = isRefused && shareWithin(size, limits.proven) < 1
  const stepped = Math.ceil(count * (stepsFinely ? FINE_STEP : 1 / 2))
  const allowed = stepsFinely && isProbe ? count : Math.floor(count * shareWithin(size, limits.batch))
  return Math.max(1, Math.min(count - 1, stepped, allowed))
}

export function afterMined(limits: Limits, size: Size): Limits {
  const lone = reaches(size, limits.lone) && shareWithin(size, limits.lone) < 1 ? {} : limits.lone
  return { ...limits, proven: larger(limits.proven, size) as Size, batch: larger(limits.batch, size), lone }
}

/** A probe that fails doubles the wait for the next. */
function withNextProbe(limits: Limits, now: number): Limits {
  if (now < limits.probeAt) return limits
  const probeMs = Math.min(Math.max(FIRST_PROBE_MS, 2 * limits.probeMs), LAST_PROBE_MS)
  return { ...limits, probeMs, probeAt: now + probeMs }
}

/**
 * A batch of size `refused` was turned down, and a part of it was mined at the same nonce. Nothing says which
 * measure was at fault, so each that has never been mined at that size is capped. One of ordinary size is spared
 * while another can be blamed: a cap on bytes, learnt from messages heavy in gas, would hold back lighter ones.
 */
export function afterShrunk(known: Limits, refused: Size, mined: Size, now: number): Limits {
  const limits = afterMined(inForce(known, now), mined)
  const above = (size: Size): Measure[] => MEASURES.filter((measure) => refused[measure] > size[measure])
  // If as much has been mined before, the limit is new, and what was proven no longer holds.
  const proven = above(limits.proven).length > 0 ? limits.proven : mined
  const isUnusual = (measure: Measure): boolean => measure === 'fee' || refused[measure] > ORDINARY[measure]
  const suspects = above(proven).some(isUnusual) ? above(proven).filter(isUnusual) : above(proven)
  const { batch } = inForce(known, now)
  const caps = sized(suspects, (measure) => {
    const near = Math.min(proven[measure] * SLACK, (proven[measure] + refused[measure]) / 2)
    const cap = refused[measure] > ORDINARY[measure] ? Math.max(near, ORDINARY[measure]) : near
    // A cap that came from a closer refusal stands until more is mined.
    const earlier = batch[measure] ?? 0
    return mined[measure] <= earlier ? Math.min(cap, earlier) : cap
  })
  return withNextProbe({ ...limits, proven, batch: { ...limits.batch, ...caps } }, now)
}

/** One message was turned down, and something else was mined at its nonce. An ordinary size was not the cause. */
export function afterSetAside(known: Limits, refused: Size, now: number): Limits {
  const limits = inForce(known, now)
  const suspects = MEASURES.filter(
    (measure) => refused[measure] > Math.max(ORDINARY[measure], limits.proven[measure] * SLACK),
  )
  if (suspects.length === 0) return limits
  return withNextProbe({ ...limits, lone: sized(suspects, (measure) => refused[measure]) }, now)
}

/** A refusal for want of a slot costs nothing, so the limit is probed by forgetting it. */
export const afterSlotLimit = (limits: Limits, signer: Address, count: number, now: number): Limits => ({
  ...limits,
  slots: { ...limits.slots, [signer]: { count, until: now + SLOTS_MS } },
})

export function slotsOf({ slots }: Limits, signer: Address, now: number): number {
  const learnt = slots[signer]
  return learnt && now < learnt.until ? learnt.count : Number.POSITIVE_INFINITY
}
