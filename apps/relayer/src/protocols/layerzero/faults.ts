import { bytes32ToAddress, type LzUlnConfig } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { Diagnosis } from '../../core/diagnosis.ts'
import { dvnsOf, type End } from './pathway.ts'

// Each way in which a pathway can be set up wrongly, with its fix. Nothing here does I/O.

export type Fault = Required<Diagnosis>
export type Side = Pick<End, 'name' | 'eid' | 'app' | 'dvns'>
type Sides = { from: Side; to: Side }

/** One end's ULN config, and the placeholders in it. */
export interface Verification {
  config: LzUlnConfig
  dead: readonly Address[]
}

const problem = (check: string, detail: string, fix: string): Fault => ({
  status: 'problem',
  check,
  detail,
  fix,
})
const at = ({ app, name }: Side): string => `${app} on ${name}`
const operatorOf = ({ dvns }: Side, dvn: Address): string | undefined =>
  dvns.find(({ address }) => address === dvn)?.operator

export function dvnNames(side: Side, dvns: readonly Address[]): string {
  return dvns.map((dvn) => (operatorOf(side, dvn) ? `${operatorOf(side, dvn)} (${dvn})` : dvn)).join(', ')
}

/** UlnBase.sol: every required DVN, and the threshold of the optional ones. */
export function hasQuorum(config: LzUlnConfig, counts: (dvn: Address) => boolean): boolean {
  return (
    config.requiredDVNs.every(counts) &&
    config.optionalDVNs.filter(counts).length >= config.optionalDVNThreshold
  )
}

export const quorumSize = (config: LzUlnConfig): number =>
  config.requiredDVNs.length + config.optionalDVNThreshold

export function missingPeer(end: Side, other: Side, peer: Hex | undefined): Fault {
  const has = peer ? `has ${bytes32ToAddress(peer) ?? peer} as its peer` : 'has no peer'
  return problem(
    'missing-peer',
    `Missing peer: ${at(end)} ${has} for eid ${other.eid} (${other.name}), so it does not trust ${other.app}.`,
    `Its owner must call setPeer(${other.eid}, ${other.app} as bytes32) on ${at(end)}.`,
  )
}

export function noLibrary(end: Side, other: Side, direction: 'send' | 'receive'): Fault {
  return problem(
    'no-library',
    `The app ${at(end)} has no ULN ${direction} library and config for eid ${other.eid} (${other.name}).`,
    `Its delegate must set a ${direction} library and its DVNs on the endpoint of ${end.name}.`,
  )
}

export function nonceGap({ from, to }: Sides, missing: bigint): Fault {
  return problem(
    'nonce-gap',
    `Nonce gap: nonce ${missing} from ${at(from)} to ${at(to)} is not committed, and no later packet can be executed before it is.`,
    `Have its DVNs attest nonce ${missing}, and make sure that index.from on ${from.name} covers it; or have the app skip it.`,
  )
}

export function confirmationsMismatch({ from, to }: Sides, attested: bigint, needed: bigint): Fault {
  return problem(
    'confirmations-mismatch',
    `Confirmations mismatch: DVNs attest packets of ${at(from)} at ${attested} confirmations, and ${at(to)} needs ${needed}.`,
    `Raise the sender's confirmations to ${needed}. For packets already sent, lower the receiver's to ${attested}, or have the DVNs attest again.`,
  )
}

export function deadDvn(end: Side, { config, dead }: Verification, direction: 'send' | 'receive'): Fault[] {
  // The sender pays every DVN that it lists, so even an optional placeholder fails its quote.
  const blocks = direction === 'send' ? dead.length > 0 : !hasQuorum(config, (dvn) => !dead.includes(dvn))
  if (!blocks) return []
  const effect = direction === 'send' ? 'no packet can be quoted or sent' : 'its quorum cannot be reached'
  return [
    problem(
      'dead-dvn',
      `Dead DVN: the ${direction} config of ${at(end)} names ${dead.join(', ')}, a placeholder that never attests, so ${effect}.`,
      `Its delegate must name working DVNs with setConfig on the endpoint of ${end.name}.`,
    ),
  ]
}

/** An operator's address differs by chain, so without names only the counts can be compared. */
export function dvnMismatch({ from, to }: Sides, send: LzUlnConfig, receive: LzUlnConfig): Fault[] {
  const paid = dvnsOf(send)
  const paidOperators = paid.map((dvn) => operatorOf(from, dvn))
  const isUnpaid = (dvn: Address): boolean => {
    const operator = operatorOf(to, dvn)
    if (operator === undefined || paidOperators.includes(operator)) return false
    return !paidOperators.includes(undefined) || from.dvns.some((known) => known.operator === operator)
  }
  const fix = `Name the same operators in the send config on ${from.name} and the receive config on ${to.name}. Packets already sent need the receive config changed.`
  const mismatch = (needs: string): Fault[] => [
    problem(
      'dvn-mismatch',
      `DVN mismatch: ${at(to)} needs ${needs}, and ${at(from)} pays only ${dvnNames(from, paid)}.`,
      fix,
    ),
  ]
  if (!hasQuorum(receive, (dvn) => !isUnpaid(dvn)))
    return mismatch(dvnNames(to, dvnsOf(receive).filter(isUnpaid)))
  return quorumSize(receive) > paid.length ? mismatch(`${quorumSize(receive)} DVNs`) : []
}

export function silentDvns({ from, to }: Sides, silent: readonly Address[]): Fault {
  return {
    status: 'warning',
    check: 'dvn-mismatch',
    detail: `Possible DVN mismatch: others have attested it, but ${dvnNames(to, silent)} has long been silent.`,
    fix: `Check that the send config on ${from.name} names the same operators. With chains.NAME.layerZero.dvns, Ferry compares them.`,
  }
}

/** What keeps the receiver's quorum from forming, the surest cause first. */
export function compareConfigs(sides: Sides, send: LzUlnConfig | undefined, receive: Verification): Fault[] {
  const dead = deadDvn(sides.to, receive, 'receive')
  if (!send) return dead
  const { confirmations } = receive.config
  const shallow =
    send.confirmations < confirmations
      ? [confirmationsMismatch(sides, send.confirmations, confirmations)]
      : []
  return [...dead, ...shallow, ...dvnMismatch(sides, send, receive.config)]
}
