import { encodeMerkleRootMetadata, encodeMessageIdMetadata, type Hex } from '@ferry/codec'
import { GAS } from '../../gas.ts'
import { BACKOFF, type Blocked, type Ready, waiting, withWakes } from '../../reasons.ts'
import type { BuildRequest, Wake } from '../../types.ts'
import type { Agreement, Ballot } from './ballot.ts'
import { gather } from './gather.ts'
import { quorumIndexOf } from './progress.ts'
import { shortfall } from './shortfall.ts'
import { type Committee, fewestSigners } from './validator-set.ts'

export interface Attempt {
  verdict: Ready | Blocked
  ballot?: Ballot
}

/** How a multisig ties a message to a signed checkpoint. */
export type Scheme = (committee: Committee, leafIndex: number, request: BuildRequest) => Promise<Attempt>

const MAX_CANDIDATES = { quick: 8, fresh: 32, survey: 32 }
const SEARCH_MS = 6_000

/** Needs the checkpoint at the message's own leaf. */
export const byMessageId: Scheme = async (committee, leafIndex, { messageId, mode }) => {
  const ballot = await gather(
    committee,
    leafIndex,
    (checkpoint) =>
      checkpoint.messageId === messageId ? undefined : `is for message ${checkpoint.messageId}`,
    mode,
  )
  if (!ballot.best || ballot.weight < committee.threshold)
    return { ballot, verdict: noQuorum(committee, leafIndex, ballot) }
  const signatures = signaturesOf(ballot.best, committee)
  const metadata = encodeMessageIdMetadata({ ...ballot.best.checkpoint, signatures })
  return { ballot, verdict: { status: 'ready', metadata, gas: GAS.call + GAS.signature * signatures.length } }
}

/** Takes any checkpoint from the message's leaf on. Trying the newest first lets a backlog share one. */
export const byMerkleRoot: Scheme = async (committee, leafIndex, { origin, mode }) => {
  const lastLeaf = Math.max(leafIndex, await origin.latestLeafIndex())
  const deadline = performance.now() + SEARCH_MS
  const treeIsBehind = quorumIndexOf(committee.members, committee.threshold) > lastLeaf
  const treeWakes: Wake[] = treeIsBehind ? [{ on: 'tree', index: lastLeaf + 1 }] : []
  let closest: Ballot | undefined

  for (const index of candidateIndices(committee, leafIndex, lastLeaf).slice(0, MAX_CANDIDATES[mode])) {
    if (performance.now() > deadline) break
    const proof = await origin.proof(leafIndex, index)
    if (!proof) {
      treeWakes.push({ on: 'tree' })
      continue
    }
    const ballot = await gather(
      committee,
      index,
      ({ root }) => (root === proof.root ? undefined : `has root ${root}, not ${proof.root}`),
      mode,
    )
    if (ballot.best && ballot.weight >= committee.threshold) {
      const { merkleTreeHook, messageId } = ballot.best.checkpoint
      const signatures = signaturesOf(ballot.best, committee)
      const metadata = encodeMerkleRootMetadata({
        merkleTreeHook,
        leafIndex,
        checkpointMessageId: messageId,
        proof: proof.siblings,
        checkpointIndex: index,
        signatures,
      })
      const gas = GAS.call + GAS.merkleProof + GAS.signature * signatures.length
      return { ballot, verdict: { status: 'ready', metadata, gas } }
    }
    if (!closest || support(ballot) > support(closest)) closest = ballot
  }

  if (!closest) return { verdict: awaitingTree(leafIndex) }
  return { ballot: closest, verdict: withWakes(noQuorum(committee, leafIndex, closest), treeWakes) }
}

/** Checkpoints worth trying, likeliest first. A validator's latest index is only its own claim. */
function candidateIndices({ members, threshold }: Committee, leafIndex: number, lastLeaf: number): number[] {
  const top = Math.min(quorumIndexOf(members, threshold), lastLeaf)
  const reliable = members.filter(({ validator }) => !validator.suspect)
  const claimed = members.map(({ validator }) => validator.latestIndex).sort((a, b) => b - a)
  const candidates = [
    Math.min(quorumIndexOf(reliable, threshold), lastLeaf),
    top,
    ...[...new Set(claimed.filter((index) => index < top))].slice(0, 4),
    leafIndex,
    ...Array.from({ length: MAX_CANDIDATES.fresh }, (_, step) => top - step),
  ]
  return [...new Set(candidates)].filter((index) => index >= leafIndex)
}

function support({ weight, dissent }: Ballot): bigint {
  return dissent && dissent.weight > weight ? dissent.weight : weight
}

/** The contract gives a signature to its signer's next place, so one listed twice signs for those on the way. */
function signaturesOf({ signers }: Agreement, { members, threshold }: Committee): Hex[] {
  return fewestSigners(signers, threshold).flatMap(({ validator, position, signature }, at, chosen) =>
    members
      .slice((chosen[at - 1]?.position ?? -1) + 1, position + 1)
      .filter((member) => member.validator === validator)
      .map(() => signature),
  )
}

function noQuorum(committee: Committee, leafIndex: number, ballot: Ballot): Blocked {
  if (!ballot.dissent || ballot.dissent.weight < committee.threshold)
    return shortfall(committee, leafIndex, ballot)
  return waiting(
    'root-mismatch',
    `A quorum signed a checkpoint ${ballot.index} that disagrees with the origin’s tree as it was indexed.`,
    'Check the origin for a reorg, and its RPC endpoints and merkleTreeHook setting.',
    [BACKOFF],
  )
}

function awaitingTree(leafIndex: number): Blocked {
  return waiting(
    'awaiting-tree',
    `Leaf ${leafIndex} cannot be proved yet, because other leaves of the origin’s tree are not indexed.`,
    'The indexer must catch up; index.from must not be later than the leaves that it lacks.',
    [{ on: 'tree' }, BACKOFF],
  )
}
