import { type Address, addressToBytes32, byteLength, decodeWarpBody } from '@ferry/codec'
import { asAddress, asUint, selector, unreadable, view } from '../../evm/calls.ts'
import { GAS } from '../../gas.ts'
import { type Blocked, impossible, obstacleOf, type Ready, waiting } from '../../reasons.ts'
import type { BuildRequest } from '../../types/request.ts'
import type { Verdict } from '../../types/results.ts'
import { pollIn } from './poll-in.ts'

export const MAX_CAPACITY = selector('maxCapacity()')
export const OUTBOUND_FLOW = selector('outboundFlow()')
const CURRENT_LEVEL = selector('calculateCurrentLevel()')
const DURATION = selector('DURATION()')
const RECIPIENT = selector('recipient()')
const WARP_ROUTER = selector('warpRouter()')
const SCALE_NUMERATOR = selector('scaleNumerator()')
const SCALE_DENOMINATOR = selector('scaleDenominator()')
const OUTBOUND_CONSUMES = 1n

// Both kinds revert unless the mailbox is in the middle of processing the message, so their rules are
// applied here to their views instead.
const FITS: Ready = {
  status: 'ready',
  metadata: '0x',
  gas: GAS.call + 2 * GAS.storageWrite,
  onlyInProcess: true,
}

/** RateLimitedIsm.sol. */
export async function rateLimited(ism: Address, request: BuildRequest): Promise<Verdict> {
  const { value: recipient, result } = await view(request.destination, ism, RECIPIENT, asAddress)
  // Some other contract built on the same bucket: only `process` can tell whether it passes.
  if (!recipient) return { ...FITS, doubt: obstacleOf(unreadable(ism, 'recipient', result)) }
  return (
    misdirected(ism, recipient, request) ??
    drawFromBucket(ism, decodeWarpBody(request.message.body).amount, request)
  )
}

/** NetFlowRateLimitedHookIsm.sol. */
export async function netFlowLimited(ism: Address, request: BuildRequest): Promise<Verdict> {
  const { destination, message } = request
  const [router, flow] = await Promise.all([
    view(destination, ism, WARP_ROUTER, asAddress),
    view(destination, ism, OUTBOUND_FLOW, asUint),
  ])
  if (!router.value) return unreadable(ism, 'warpRouter', router.result)
  const wrongRecipient = misdirected(ism, router.value, request)
  // Where outbound transfers drain the bucket, inbound ones refill it and always pass.
  if (wrongRecipient || flow.value === OUTBOUND_CONSUMES) return wrongRecipient ?? FITS

  const [numerator, denominator] = await Promise.all([
    view(destination, router.value, SCALE_NUMERATOR, asUint),
    view(destination, router.value, SCALE_DENOMINATOR, asUint),
  ])
  const localAmount =
    (decodeWarpBody(message.body).amount * (denominator.value ?? 1n)) / (numerator.value || 1n)
  return drawFromBucket(ism, localAmount, request)
}

function misdirected(ism: Address, recipient: Address, { message }: BuildRequest): Blocked | undefined {
  if (message.recipient === addressToBytes32(recipient) && byteLength(message.body) >= 64) return undefined
  return impossible(
    'ism-rejects',
    `Rate limit ${ism} accepts only token transfers to ${recipient}.`,
    'The recipient must name another ISM.',
  )
}

async function drawFromBucket(
  ism: Address,
  amount: bigint,
  { destination, ageMs }: BuildRequest,
): Promise<Verdict> {
  const { value: level, result } = await view(destination, ism, CURRENT_LEVEL, asUint)
  if (level === undefined) return unreadable(ism, 'calculateCurrentLevel', result)
  if (amount <= level) return FITS

  const [capacity, duration] = await Promise.all([
    view(destination, ism, MAX_CAPACITY, asUint),
    view(destination, ism, DURATION, asUint),
  ])
  if (!capacity.value || amount > capacity.value) {
    const detail = `The transfer of ${amount} exceeds the whole capacity of rate limit ${ism}, which is ${capacity.value ?? 0}.`
    return impossible('rate-limited', detail, 'The limit’s capacity must be raised.', [capacity.changed])
  }
  const seconds = Number(((amount - level) * (duration.value ?? 0n)) / capacity.value) + 1
  return waiting(
    'rate-limited',
    `The transfer of ${amount} exceeds the ${level} that rate limit ${ism} has left.`,
    `The limit refills enough in about ${seconds} s, unless other transfers use it first.`,
    [pollIn(seconds * 1_000, ageMs)],
  )
}
