import { addressToBytes32, checkpointDigest, formatCheckpointFile, messageId } from '@ferry/codec'
import { completeNodes, IncrementalTree, MemoryNodeStore, proveLeaf } from '@ferry/merkle'
import { secp256k1 } from '@noble/curves/secp256k1.js'
import { hexToBytes, toHex } from 'viem'
import { privateKeyToAddress } from 'viem/accounts'
import { onTestFinished } from 'vitest'
import { FakeChain, HOOK, messageAt, ORIGIN } from '../chain.fixture.ts'
import { Validators } from './validators.ts'

export const HANG = () => new Promise(() => {})
export const LEAVES = 12

export const SIGNERS = [1, 2, 3, 4, 5].map((n) => {
  const key = toHex(n, { size: 32 })
  return { key, address: privateKeyToAddress(key).toLowerCase(), bucket: `validator-${n}` }
})

const tree = new IncrementalTree()
export const CHECKPOINTS = Array.from({ length: LEAVES }, (_, index) => {
  const id = messageId(messageAt(index))
  tree.append(id)
  return { origin: ORIGIN, merkleTreeHook: addressToBytes32(HOOK), root: tree.root(), index, messageId: id }
})

export function sign({ key }, digest) {
  const signed = secp256k1.sign(hexToBytes(digest), hexToBytes(key), { prehash: false, format: 'recovered' })
  return toHex(Uint8Array.of(...signed.subarray(1), 27 + signed[0]))
}

export const fileOf = (signer, checkpoint) =>
  formatCheckpointFile({ checkpoint, signature: sign(signer, checkpointDigest(checkpoint)) })

/** An origin of `LEAVES` messages, whose validators have each announced an empty bucket in memory. */
export async function fakeOrigin(options = {}) {
  /** By path: a text, or a function that gives the outcome of the read. */
  const objects = new Map()
  const requests: string[] = []
  const read = async (url) => {
    const { pathname } = new URL(url)
    requests.push(pathname)
    const object = objects.get(pathname)
    if (typeof object === 'function') return object()
    return object === undefined ? { outcome: 'missing' } : { outcome: 'found', text: object }
  }
  const chain = new FakeChain()
  const announced = new Map(SIGNERS.map(({ address, bucket }) => [address, [`s3://${bucket}/us-east-1`]]))
  const validators = new Validators({
    origin: chain,
    domain: ORIGIN,
    merkleTreeHook: HOOK,
    validatorAnnounce: chain.deploy({
      getAnnouncedStorageLocations: (asked) => asked.map((one) => announced.get(one.toLowerCase()) ?? []),
    }),
    allowLocal: false,
    env: { AWS_ENDPOINT_URL_S3: 'http://buckets.test' },
    openFiles: () => ({ read, close: async () => {} }),
    ...options,
  })
  onTestFinished(() => validators.close())
  const store = new MemoryNodeStore()
  const leaves = CHECKPOINTS.map(({ index, messageId }) => ({ height: 0, index, hash: messageId }))
  store.write(await completeNodes(store, leaves))

  return {
    chain,
    objects,
    requests,
    announced,
    validators,
    store,
    ports: {
      merkleTreeHook: HOOK,
      validators,
      proof: (leaf, checkpoint) => proveLeaf(store, leaf, checkpoint),
      latestLeafIndex: async () => LEAVES - 1,
      ignoreReorgReports: false,
    },
    /** Publishes one checkpoint as the signer's latest. */
    publish(signer, index, file = fileOf(signer, CHECKPOINTS[index])) {
      objects.set(`/${signer.bucket}/checkpoint_${index}_with_id.json`, file)
      objects.set(`/${signer.bucket}/checkpoint_latest_index.json`, String(index))
    },
  }
}
