import {
  addressToBytes32,
  type Checkpoint,
  checkpointDigest,
  encodeAggregationMetadata,
  encodeMerkleRootMetadata,
  encodeMessageIdMetadata,
  type Hex,
} from '@ferry/codec'
import { type Contract, type SentMessage, signDigest } from '@ferry/devnet'
import { completeNodes, MemoryNodeStore, proveLeaf } from '@ferry/merkle'
import type { Testbed } from './testbed.ts'

const THRESHOLD = 3

/** An ISM to deliver through. `metadata` uses none of Ferry's builders: it serves the run with no relayer. */
export interface Shape {
  name: string
  recipient(testbed: Testbed): Promise<Contract>
  /** `messages` must be all of the origin's leaves. */
  metadata(testbed: Testbed, messages: readonly SentMessage[]): Promise<Hex[]>
}

export function checkpointAt({ origin }: Testbed, index: number, root: Hex, messageId: Hex): Checkpoint {
  return {
    origin: origin.domainId,
    merkleTreeHook: addressToBytes32(origin.merkleTreeHook.address),
    index,
    root,
    messageId,
  }
}

/** Each message's proof, against the checkpoint that `indexOf` picks, and a quorum's signatures of that. */
async function attest(
  testbed: Testbed,
  messages: readonly SentMessage[],
  indexOf: (leafIndex: number) => number,
): Promise<{ checkpoint: Checkpoint; proof: Hex[]; signatures: Hex[] }[]> {
  const nodes = new MemoryNodeStore()
  nodes.write(
    await completeNodes(
      nodes,
      messages.map(({ id }, index) => ({ height: 0, index, hash: id })),
    ),
  )
  return Promise.all(
    messages.map(async (_, leafIndex) => {
      const index = indexOf(leafIndex)
      const proof = await proveLeaf(nodes, leafIndex, index)
      if (!proof) throw new Error(`Leaf ${leafIndex} has no proof.`)
      const checkpoint = checkpointAt(testbed, index, proof.root, (messages[index] as SentMessage).id)
      const digest = checkpointDigest(checkpoint)
      const signatures = testbed.devnet.validators
        .slice(0, THRESHOLD)
        .map((validator) => signDigest(validator, digest))
      return { checkpoint, proof: proof.siblings, signatures }
    }),
  )
}

export const MESSAGE_ID: Shape = {
  name: 'message-id multisig',
  recipient: async ({ destination }) => destination.recipient,
  async metadata(testbed, messages) {
    const attested = await attest(testbed, messages, (leafIndex) => leafIndex)
    return attested.map(({ checkpoint, signatures }) =>
      encodeMessageIdMetadata({ ...checkpoint, signatures }),
    )
  },
}

export const MERKLE_ROOT: Shape = {
  name: 'merkle-root multisig',
  recipient: async ({ devnet, destination }) =>
    destination.deployRecipient(await devnet.multisigIsm(destination, 'merkleRoot')),
  async metadata(testbed, messages) {
    const attested = await attest(testbed, messages, () => messages.length - 1)
    return attested.map(
      ({ checkpoint: { merkleTreeHook, messageId, index }, proof, signatures }, leafIndex) =>
        encodeMerkleRootMetadata({
          merkleTreeHook,
          leafIndex,
          checkpointMessageId: messageId,
          proof,
          checkpointIndex: index,
          signatures,
        }),
    )
  },
}

/** 2 of [pausable, routing -> 1 of [merkle root, message id]]. */
export const MAINNET: Shape = {
  name: 'mainnet aggregation',
  async recipient({ devnet, origin, destination }) {
    const multisigs = [
      await devnet.multisigIsm(destination, 'merkleRoot'),
      await devnet.multisigIsm(destination, 'messageId'),
    ]
    const routing = await destination.deployRoutingIsm([
      [origin, await destination.deployAggregationIsm(multisigs, 1)],
    ])
    const pausable = await destination.deploy('PausableIsm', [destination.owner.address])
    return destination.deployRecipient(await destination.deployAggregationIsm([pausable, routing], 2))
  },
  async metadata(testbed, messages) {
    const inner = await MESSAGE_ID.metadata(testbed, messages)
    return inner.map((metadata) =>
      encodeAggregationMetadata(['0x', encodeAggregationMetadata([undefined, metadata])]),
    )
  },
}
