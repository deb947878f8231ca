import { signedMessageHash } from '@ferry/codec'
import { type ChainReader, type DestinationPorts, type OriginPorts, Validators } from '@ferry/ism'
import { type NodeReader, proveLeaf } from '@ferry/merkle'
import type { Address } from 'viem'
import type { Chain } from '../../chains/evm/chain.ts'
import type { Signer } from '../../chains/evm/signers/signer.ts'
import type { Environment } from '../../config/overrides.ts'
import type { Events } from '../../core/events.ts'

/** An origin's merkle tree, as far as it is known. */
export interface TreeView extends NodeReader {
  size(): Promise<number>
}

export interface OriginOptions {
  tree: TreeView
  allowLocal: boolean
  env: Environment
  events: Events | undefined
}

function readerOf(chain: Chain, from: Address | undefined): ChainReader {
  return {
    read: (to, data) => chain.read(to, data),
    simulate: (to, data) => chain.call({ to, data, from }),
    transactionLogs: async (hash) => (await chain.receipt(hash))?.logs,
  }
}

export function originPorts(chain: Chain, { tree, allowLocal, env, events }: OriginOptions): OriginPorts {
  const { domainId, validatorAnnounce, merkleTreeHook, ignoreReorgReports } = chain.config
  const reader = readerOf(chain, undefined)
  const validators = new Validators({
    origin: reader,
    domain: domainId,
    validatorAnnounce,
    merkleTreeHook,
    allowLocal,
    env,
    onLatestIndex: (validator, index) => events?.emit('validatorIndex', chain.name, validator, index),
    onReorgFlag: (validator, flagged) => events?.emit('validatorReorgFlag', chain.name, validator, flagged),
  })
  return {
    ...reader,
    merkleTreeHook,
    validators,
    ignoreReorgReports,
    proof: (leafIndex, checkpointIndex) => proveLeaf(tree, leafIndex, checkpointIndex),
    latestLeafIndex: async () => (await tree.size()) - 1,
  }
}

export function destinationPorts(chain: Chain, signers: readonly Signer[]): DestinationPorts {
  const [first] = signers
  return {
    ...readerOf(chain, first?.address),
    domain: chain.config.domainId,
    mailbox: chain.config.mailbox,
    relayers: signers.map(({ address }) => address),
    signHash: async (hash) => first?.signDigest(signedMessageHash(hash)),
  }
}
