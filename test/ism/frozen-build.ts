import { decodeMessage } from '@ferry/codec'
import { waitFor } from '@ferry/devnet'
import { BuilderRegistry, Validators } from '@ferry/ism'
import { completeNodes, MemoryNodeStore, proveLeaf } from '@ferry/merkle'
import { vi } from 'vitest'

function readerOf(chain) {
  const read = (to, data) =>
    chain.rpc('eth_call', [{ to, data }, 'latest']).then(
      (returned) => ({ success: true, data: returned }),
      () => ({ success: false, data: '0x' }),
    )
  return { read, simulate: read }
}

/**
 * Builds metadata from the devnet's contracts and validators, with the builders' clock stopped. A running
 * Ferry replaces a validator or module that is slow, so on a busy machine it may rightly choose a costlier
 * one. Here nothing counts as slow. `leaves` are the messages in alpha's tree, from the first.
 */
export async function buildWithFrozenClock(devnet, ism, message, leaves) {
  const { alpha, beta } = devnet
  const merkleTreeHook = alpha.merkleTreeHook.address
  const validators = new Validators({
    origin: readerOf(alpha),
    domain: alpha.domainId,
    validatorAnnounce: alpha.validatorAnnounce.address,
    merkleTreeHook,
    allowLocal: false,
    env: { AWS_ENDPOINT_URL_S3: devnet.bucket.url },
  })
  const store = new MemoryNodeStore()
  store.write(
    await completeNodes(
      store,
      leaves.map(({ leafIndex, id }) => ({ height: 0, index: leafIndex, hash: id })),
    ),
  )
  try {
    // The wait for a validator's latest index has a timer of its own, so those are read beforehand.
    for (const { address } of devnet.validators)
      await waitFor(
        'a latest index',
        async () => (await validators.status(address)).latestIndex >= leaves.length - 1,
      )
    vi.spyOn(performance, 'now').mockReturnValue(performance.now())
    return await new BuilderRegistry().build(ism.address, {
      message: decodeMessage(message.bytes),
      messageBytes: message.bytes,
      messageId: message.id,
      leafIndex: message.leafIndex,
      origin: {
        merkleTreeHook,
        validators,
        proof: (leaf, checkpoint) => proveLeaf(store, leaf, checkpoint),
        latestLeafIndex: async () => leaves.length - 1,
      },
      destination: { ...readerOf(beta), domain: beta.domainId, mailbox: beta.mailbox.address, relayers: [] },
      mode: 'quick',
    })
  } finally {
    vi.restoreAllMocks()
    await validators.close()
  }
}
