import type { Address, Hex } from 'viem'
import { Origin } from '../validators/origin.ts'
import type { StarknetChain } from './chain.ts'
import { bytes, FeltReader, longText, padded } from './felts.ts'

/** Follows a Starknet merkle tree hook at its chain's head. */
export class StarknetOrigin extends Origin<StarknetChain> {
  private head: Hex | undefined

  async announce(validator: Address, location: string, signature: Hex): Promise<void> {
    await this.chain.validatorAnnounce.write('announce', [
      validator,
      ...longText(location),
      ...bytes(signature),
    ])
  }

  protected get running(): boolean {
    return this.chain.running
  }

  protected async catchUp(): Promise<void> {
    const { block_hash } = await this.chain.rpc<{ block_hash: Hex }>('starknet_blockHashAndNumber')
    if (block_hash === this.head) return
    const insertions = await this.chain.events(this.chain.merkleTreeHook, 'InsertedIntoTree')
    const ids = insertions.map(({ data }) => padded(new FeltReader(data).u256()))
    this.append(ids.slice(this.keepCommonPrefix(ids)))
    this.head = block_hash
  }
}
