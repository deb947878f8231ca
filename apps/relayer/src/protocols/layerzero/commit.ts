import type { LzUlnConfig } from '@ferry/codec'
import type { Address } from 'viem'
import type { Preparation } from '../../core/protocol.ts'
import type { Obstacle } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { bigMin } from '../../support/numbers.ts'
import { commitCall } from './calls.ts'
import {
  compareConfigs,
  confirmationsMismatch,
  dvnNames,
  type Fault,
  hasQuorum,
  missingPeer,
  noLibrary,
  quorumSize,
} from './faults.ts'
import { type Attestation, type Packet, readAttestations } from './packet.ts'
import { type Pathway, readDeadDvns, readTrust, readUln } from './pathway.ts'
import { blockedBy, until } from './waits.ts'

const suffices = ({ confirmations }: Attestation, config: LzUlnConfig): boolean =>
  confirmations !== undefined && confirmations >= config.confirmations

/** Attestations that are too shallow for the quorum to form without them. They outlast a fix of the sender's config. */
export function shallowAttestations(
  pathway: Pathway,
  config: LzUlnConfig,
  attestations: readonly Attestation[],
): Fault[] {
  const shallow = attestations.filter((one) => one.confirmations !== undefined && !suffices(one, config))
  if (hasQuorum(config, (dvn) => !shallow.some((one) => one.dvn === dvn))) return []
  const least = bigMin(config.confirmations, ...shallow.map(({ confirmations }) => confirmations))
  return [confirmationsMismatch(pathway, least, config.confirmations)]
}

function belowQuorum({ to }: Pathway, config: LzUlnConfig, missing: readonly Address[]): Obstacle {
  const have = (dvns: readonly Address[]): number => dvns.filter((dvn) => !missing.includes(dvn)).length
  const count = have(config.requiredDVNs) + Math.min(config.optionalDVNThreshold, have(config.optionalDVNs))
  return {
    reason: 'awaiting-dvns',
    detail: `It has ${count} of the ${quorumSize(config)} DVN attestations that it needs. Missing: ${dvnNames(to, missing)}.`,
    remedy: `They attest it after ${config.confirmations} confirmations on its origin; Ferry then commits it.`,
  }
}

/** The origin only sharpens the reason, so it may be down. */
async function sendConfigOf({ from, to }: Pathway): Promise<LzUlnConfig | undefined> {
  try {
    return (await readUln(from, to, 'getSendLibrary')).uln?.config
  } catch (error) {
    if (isRpcError(error)) return undefined
    throw error
  }
}

/** The first step: a packet that the endpoint does not hold yet. */
export async function prepareCommit(packet: Packet): Promise<Preparation> {
  const { pathway } = packet
  const { from, to } = pathway
  const [{ uln, signals }, trust] = await Promise.all([
    readUln(to, from, 'getReceiveLibrary'),
    readTrust(pathway),
  ])
  if (!trust.canCommit) return blockedBy(missingPeer(to, from, trust.peer), trust.signals)
  if (!uln) return blockedBy(noLibrary(to, from, 'receive'), signals)
  const { config, library } = uln
  const attestations = await readAttestations(packet, uln)
  const lacking = attestations.filter((one) => !suffices(one, config))
  const missing = lacking.map(({ dvn }) => dvn)
  if (hasQuorum(config, (dvn) => !missing.includes(dvn)))
    return { status: 'ready', call: commitCall(packet, library) }

  const [send, dead] = await Promise.all([sendConfigOf(pathway), readDeadDvns(to, from, config)])
  const [fault] = [
    ...compareConfigs(pathway, send, { config, dead }),
    ...shallowAttestations(pathway, config, attestations),
  ]
  const changes = [...signals, ...lacking.map(({ changed }) => changed)]
  return fault ? blockedBy(fault, changes) : until(belowQuorum(pathway, config, missing), changes)
}
