import { addressToBytes32, bytes32ToAddress, ZERO_BYTES32 } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { MatchingList, MatchingRule } from '../../config/matching-list.ts'
import { type Diagnosis, ok } from '../../core/diagnosis.ts'
import { asUint } from '../views.ts'
import { shallowAttestations } from './commit.ts'
import { calldata } from './contracts.ts'
import {
  compareConfigs,
  deadDvn,
  type Fault,
  hasQuorum,
  missingPeer,
  noLibrary,
  nonceGap,
  silentDvns,
} from './faults.ts'
import { type Packet, readAttestations } from './packet.ts'
import {
  type End,
  endpointView,
  type Pathway,
  readDeadDvns,
  readNonce,
  readPayloadHash,
  readPeer,
  readTrust,
  readUln,
} from './pathway.ts'

/** DVNs that are paid attest within minutes of each other. */
const LONG_SILENCE_MS = 30 * 60_000
/** How far past the last unbroken commit `doctor` looks for a later one. */
const GAP_LOOKAHEAD = 32n

type Site = Omit<End, 'app'>

/** Compares what the sender and the receiver have set. */
async function configFaults(pathway: Pathway): Promise<Fault[]> {
  const { from, to } = pathway
  const [{ uln: send }, { uln: receive }, trust] = await Promise.all([
    readUln(from, to, 'getSendLibrary'),
    readUln(to, from, 'getReceiveLibrary'),
    readTrust(pathway),
  ])
  const [deadSending = [], deadReceiving = []] = await Promise.all([
    send && readDeadDvns(from, to, send.config),
    receive && readDeadDvns(to, from, receive.config),
  ])
  return [
    ...(trust.canCommit && trust.canReceive ? [] : [missingPeer(to, from, trust.peer)]),
    ...(receive
      ? compareConfigs(pathway, send?.config, { config: receive.config, dead: deadReceiving })
      : [noLibrary(to, from, 'receive')]),
    ...(send
      ? deadDvn(from, { config: send.config, dead: deadSending }, 'send')
      : [noLibrary(from, to, 'send')]),
  ]
}

async function attestationFaults(packet: Packet, ageMs: number): Promise<Fault[]> {
  const { pathway } = packet
  const { uln } = await readUln(pathway.to, pathway.from, 'getReceiveLibrary')
  if (!uln) return []
  const attestations = await readAttestations(packet, uln)
  const silent = attestations.flatMap(({ dvn, confirmations }) => (confirmations === undefined ? [dvn] : []))
  const isLopsided =
    silent.length < attestations.length && !hasQuorum(uln.config, (dvn) => !silent.includes(dvn))
  return [
    ...shallowAttestations(pathway, uln.config, attestations),
    ...(isLopsided && ageMs > LONG_SILENCE_MS ? [silentDvns(pathway, silent)] : []),
  ]
}

function verdict({ from, to }: Pathway, faults: readonly Fault[]): Diagnosis[] {
  const detail = `The LayerZero pathway from ${from.app} on ${from.name} to ${to.app} has matching send and receive configs.`
  return faults.length > 0 ? [...faults] : [ok('layerzero-pathway', detail)]
}

/** For `explain`. */
export async function diagnosePacket(packet: Packet, ageMs: number): Promise<Diagnosis[]> {
  const { pathway, nonce } = packet
  const [ofConfigs, ofAttestations, inbound] = await Promise.all([
    configFaults(pathway),
    attestationFaults(packet, ageMs),
    readNonce(pathway, 'inboundNonce'),
  ])
  const further = ofAttestations.filter((fault) => !ofConfigs.some(({ check }) => check === fault.check))
  const gap = inbound.nonce + 1n < nonce ? [nonceGap(pathway, inbound.nonce + 1n)] : []
  return verdict(pathway, [...ofConfigs, ...further, ...gap])
}

/** Packets that are only on their way make no gap: a later one must be committed already. */
async function gapFaults(pathway: Pathway): Promise<Fault[]> {
  const { from, to } = pathway
  const [{ nonce }, { value: sent = 0n }] = await Promise.all([
    readNonce(pathway, 'inboundNonce'),
    endpointView(from, calldata('outboundNonce', [from.app, to.eid, addressToBytes32(to.app)]), asUint),
  ])
  const later: bigint[] = []
  for (let next = nonce + 2n; next <= sent && next <= nonce + GAP_LOOKAHEAD; next++) later.push(next)
  const hashes = await Promise.all(later.map((next) => readPayloadHash(pathway, next)))
  return hashes.some(({ hash }) => hash !== ZERO_BYTES32) ? [nonceGap(pathway, nonce + 1n)] : []
}

async function diagnosePathway(pathway: Pathway): Promise<Diagnosis[]> {
  const { from, to } = pathway
  const [ofConfigs, gaps, { value: peer }] = await Promise.all([
    configFaults(pathway),
    gapFaults(pathway),
    readPeer(from, to.eid),
  ])
  const unpeered = peer === ZERO_BYTES32 ? [missingPeer(from, to, undefined)] : []
  return verdict(pathway, [...unpeered, ...ofConfigs, ...gaps])
}

/** The apps among `words` that are on this chain, each with its peer on the other if it has one. */
async function appsAt(
  words: readonly Hex[] | undefined,
  site: Site,
  other: Site,
): Promise<[Address, Address?][]> {
  const apps = (words ?? []).flatMap((word) => bytes32ToAddress(word) ?? [])
  const peers = await Promise.all(apps.map((app) => readPeer({ ...site, app }, other.eid)))
  return apps.flatMap((app, at): [Address, Address?][] => {
    const peer = peers[at]?.value
    return peer === undefined ? [] : [[app, peer === ZERO_BYTES32 ? undefined : bytes32ToAddress(peer)]]
  })
}

/** A rule names one end or both, and each app's `peers` gives the other. */
async function pathwaysOf(rule: MatchingRule, origin: Site, destination: Site): Promise<Pathway[]> {
  const { senderAddress, recipientAddress, originDomain, destinationDomain } = rule
  const allows = <T>(values: readonly T[] | undefined, value: T): boolean => values?.includes(value) ?? true
  if (!allows(originDomain, origin.domainId) || !allows(destinationDomain, destination.domainId)) return []
  const [senders, receivers] = await Promise.all([
    appsAt(senderAddress, origin, destination),
    appsAt(recipientAddress, destination, origin),
  ])
  const isOnePair = senders.length === 1 && receivers.length === 1
  const pairs = [
    ...senders,
    ...receivers.map(([receiver, sender]) => [sender, receiver]),
    ...(isOnePair ? [[senders[0]?.[0], receivers[0]?.[0]]] : []),
  ]
  return pairs.flatMap(([sender, receiver]) =>
    sender &&
    receiver &&
    allows(senderAddress, addressToBytes32(sender)) &&
    allows(recipientAddress, addressToBytes32(receiver))
      ? [{ from: { ...origin, app: sender }, to: { ...destination, app: receiver } }]
      : [],
  )
}

/** An allow-listed app on this chain that trusts nobody on the others, and that no pathway's diagnosis covers. */
async function unpeeredApps(
  allowList: MatchingList,
  origins: readonly Site[],
  destination: Site,
  pathways: readonly Pathway[],
): Promise<Fault[]> {
  const words = [
    ...new Set(
      allowList.flatMap((rule) => [...(rule.senderAddress ?? []), ...(rule.recipientAddress ?? [])]),
    ),
  ]
  const found = (await Promise.all(origins.map((origin) => appsAt(words, destination, origin)))).flat()
  const lonely = new Set(found.map(([app]) => app))
  for (const [app, peer] of found) if (peer) lonely.delete(app)
  for (const { to } of pathways) lonely.delete(to.app)
  const eids = origins.map(({ eid, name }) => `${eid} (${name})`).join(' or ')
  return [...lonely].map((app) => ({
    status: 'problem',
    check: 'missing-peer',
    detail: `Missing peer: ${app} on ${destination.name} has no peer for eid ${eids}.`,
    fix: 'Its owner must call setPeer with the eid and address of its counterpart.',
  }))
}

/** For `doctor`: every pathway to this chain that the allow-list leads to. */
export async function diagnoseDestination(
  allowList: MatchingList,
  origins: readonly Site[],
  destination: Site,
): Promise<Diagnosis[]> {
  const found = await Promise.all(
    origins.flatMap((origin) => allowList.map((rule) => pathwaysOf(rule, origin, destination))),
  )
  const pathways = [
    ...new Map(found.flat().map((one) => [`${one.from.eid}${one.from.app}${one.to.app}`, one])).values(),
  ]
  const [unpeered, ...ofPathways] = await Promise.all([
    unpeeredApps(allowList, origins, destination, pathways),
    ...pathways.map(diagnosePathway),
  ])
  const diagnoses = [...unpeered, ...ofPathways.flat()]
  const detail = 'Its LayerZero endpoint is in place. layerZero.allowList leads to no pathway that ends here.'
  return diagnoses.length > 0 ? diagnoses : [ok('layerzero-pathway', detail)]
}
