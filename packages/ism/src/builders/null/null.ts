import { type Address, type Hex, word } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { asAddress, asBool, asUint, selector, unreadable, view } from '../../evm/calls.ts'
import { verifyCall, verifyRejection } from '../../evm/dry-run.ts'
import { GAS } from '../../gas.ts'
import { ModuleType } from '../../module-types.ts'
import { impossible, type Ready, waiting } from '../../reasons.ts'
import type { BuildRequest, MetadataBuilder } from '../../types/request.ts'
import type { BuilderVerdict, Verdict } from '../../types/results.ts'
import { bridgeVerdict, PRE_VERIFIED, VERIFIED_MESSAGES } from './bridge.ts'
import { MAX_CAPACITY, netFlowLimited, OUTBOUND_FLOW, rateLimited } from './rate-limit.ts'
import { READY_AT, timelock } from './timelock.ts'

interface Kind {
  name: string
  check(ism: Address, request: BuildRequest): Promise<BuilderVerdict>
}

const TRUSTED_RELAYER = selector('trustedRelayer()')
const PAUSED = selector('paused()')
const BLACKLISTED = selector('blacklistedIds(bytes32)')
const PASSES: Ready = { status: 'ready', metadata: '0x', gas: GAS.call }

/** Each kind is known by a view that it answers. The first match wins, as some kinds extend later ones. */
const KINDS: readonly (Kind & { probe: Hex })[] = [
  { name: 'trusted relayer', probe: TRUSTED_RELAYER, check: trustedRelayer },
  { name: 'timelock', probe: `${READY_AT}${word(0)}`, check: timelock },
  { name: 'net-flow rate limit', probe: OUTBOUND_FLOW, check: netFlowLimited },
  { name: 'rate limit', probe: MAX_CAPACITY, check: rateLimited },
  { name: 'bridge', probe: `${VERIFIED_MESSAGES}${word(0)}`, check: bridged },
  { name: 'blacklist', probe: `${BLACKLISTED}${word(0)}`, check: blacklist },
  { name: 'pausable', probe: PAUSED, check: pausable },
]
const OTHER: Kind = { name: 'null', check: askVerify }

/** Type 6 takes no metadata, but may still reject a message. This finds out whether it would, and why. */
export class NullBuilder implements MetadataBuilder {
  readonly moduleType = ModuleType.null
  readonly #kinds = new ReadCache<Kind>({ max: 10_000 })

  async build(ism: Address, request: BuildRequest): Promise<BuilderVerdict> {
    const key = request.destination.domain + ism
    const kind = await this.#kinds.get(key, () => identify(ism, request), request.mode !== 'quick')
    const verdict = await kind.check(ism, request)
    return { ...verdict, node: { ...verdict.node, kind: kind.name } }
  }
}

async function identify(ism: Address, { destination }: BuildRequest): Promise<Kind> {
  const answers = await Promise.all(KINDS.map(({ probe }) => destination.read(ism, probe)))
  return KINDS[answers.findIndex((answer) => asUint(answer) !== undefined)] ?? OTHER
}

async function trustedRelayer(ism: Address, { destination }: BuildRequest): Promise<BuilderVerdict> {
  const { value: trusted, result } = await view(destination, ism, TRUSTED_RELAYER, asAddress)
  if (!trusted) return unreadable(ism, 'trustedRelayer', result)
  const node = { trustedRelayer: trusted }
  if (destination.relayers.some((relayer) => relayer.toLowerCase() === trusted))
    return { ...PASSES, gas: GAS.call + GAS.ownTransaction, sender: trusted, onlyInProcess: true, node }
  const refusal = impossible(
    'untrusted-relayer',
    `ISM ${ism} accepts deliveries only from ${trusted}.`,
    `A relayer with the key of ${trusted} must deliver it.`,
  )
  return { ...refusal, node }
}

async function pausable(ism: Address, { destination }: BuildRequest): Promise<Verdict> {
  const paused = await view(destination, ism, PAUSED, asBool)
  if (!paused.value) return PASSES
  return waiting('ism-paused', `ISM ${ism} is paused.`, 'Its owner must unpause it.', [paused.changed])
}

async function blacklist(ism: Address, { destination, messageId }: BuildRequest): Promise<Verdict> {
  const listed = await view(destination, ism, `${BLACKLISTED}${messageId.slice(2)}`, asBool)
  if (!listed.value) return PASSES
  return impossible(
    'ism-rejects',
    `ISM ${ism} has this message on its blacklist.`,
    'The recipient must name another ISM.',
  )
}

async function bridged(ism: Address, request: BuildRequest): Promise<Verdict> {
  const verified = await bridgeVerdict(ism, request)
  if (verified.value) return PRE_VERIFIED
  return waiting(
    'awaiting-bridge',
    `The bridge behind ISM ${ism} has not vouched for this message.`,
    'That bridge must deliver the message’s id to the ISM.',
    [verified.changed],
  )
}

/** An unknown ISM may check its caller, so if `verify` fails here, a dry run of `process` decides. */
async function askVerify(ism: Address, { destination, messageBytes }: BuildRequest): Promise<Verdict> {
  const rejection = verifyRejection(ism, await destination.read(ism, verifyCall('0x', messageBytes)))
  return rejection ? { ...PASSES, doubt: rejection } : PASSES
}
