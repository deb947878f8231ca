import type { Address, Hex, RpcLog } from 'viem'
import type { Chain } from '../chain/chain.ts'
import { decodeInsertion, INSERTED_TOPIC } from '../chain/dispatch.ts'
import { Origin } from './origin.ts'

interface Block {
  number: Hex
  hash: Hex
}

/** Follows a merkle tree hook at its chain's head. */
export class EvmOrigin extends Origin<Chain> {
  private cursor: Block | undefined

  async announce(validator: Address, location: string, signature: Hex): Promise<void> {
    await this.chain.validatorAnnounce.write('announce', [validator, location, signature])
  }

  protected get running(): boolean {
    return this.chain.node.running
  }

  protected async catchUp(): Promise<void> {
    const head = await this.block('latest')
    if (!head || head.hash === this.cursor?.hash) return
    const { cursor } = this
    const isExtension = cursor !== undefined && (await this.block(cursor.number))?.hash === cursor.hash
    const logs = await this.chain.rpc<RpcLog[]>('eth_getLogs', [
      {
        address: this.chain.merkleTreeHook.address,
        topics: [INSERTED_TOPIC],
        fromBlock: isExtension ? BigInt(cursor.number) + 1n : 0n,
        toBlock: head.number,
      },
    ])
    if ((await this.block(head.number))?.hash !== head.hash) return
    const ids = logs.map((log) => decodeInsertion(log.data).id)
    this.append(isExtension ? ids : ids.slice(this.keepCommonPrefix(ids)))
    this.cursor = head
  }

  private block(height: Hex | 'latest'): Promise<Block | null> {
    return this.chain.rpc('eth_getBlockByNumber', [height, false])
  }
}
