import { type ChainReader, type OriginPorts, type StorageLocationsReader, Validators } from '@ferry/ism'
import { type NodeReader, proveLeaf } from '@ferry/merkle'
import type { Environment } from '../../config/types.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Events } from '../../core/events.ts'

/** An origin's merkle tree, as far as it is known. */
export interface TreeView extends NodeReader {
  size(): Promise<number>
}

/** How ISM builders read an origin. One that takes no EVM calls brings its own reader of announcements. */
export interface OriginReader extends ChainReader {
  announcements?: StorageLocationsReader
}

export interface OriginOptions {
  tree: TreeView
  allowLocal: boolean
  env: Environment
  events: Events | undefined
}

export function originPorts(
  chain: Pick<ChainDriver, 'name' | 'config'>,
  { announcements, ...reader }: OriginReader,
  { tree, allowLocal, env, events }: OriginOptions,
): OriginPorts {
  const { domainId, validatorAnnounce, merkleTreeHook, ignoreReorgReports } = chain.config

  const validators = new Validators({
    ...(announcements ? { announcements } : { origin: reader, validatorAnnounce }),
    domain: domainId,
    merkleTreeHook,
    allowLocal,
    env,
    onLatestIndex: (validator, index) => events?.emit('validatorIndex', chain.name, validator, index),
    onLocalOnly: (validator) => events?.emit('validatorOnDisk', chain.name, validator),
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
