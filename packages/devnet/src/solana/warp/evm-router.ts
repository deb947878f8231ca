import { type Hex, maxUint256, pad, zeroAddress } from 'viem'
import type { Chain } from '../../chain/chain.ts'
import type { Contract } from '../../chain/contract.ts'
import { type SentMessage, sentMessages } from '../../chain/dispatch.ts'
import { DECIMALS, STARTING_AMOUNT, type WarpKind, type WarpRouter } from './router.ts'

export interface EvmRouter extends WarpRouter {
  readonly contract: Contract
}

const UNSCALED = [1n, 1n]

async function deployContracts(
  chain: Chain,
  kind: WarpKind,
): Promise<{ contract: Contract; token?: Contract }> {
  const defaults = [zeroAddress, zeroAddress, chain.owner.address]
  if (kind === 'synthetic') {
    const contract = await chain.deploy('HypERC20', [DECIMALS, ...UNSCALED, chain.mailbox])
    await contract.write('initialize', [STARTING_AMOUNT, 'Token', 'TKN', ...defaults])
    return { contract, token: contract }
  }
  if (kind === 'native') {
    const contract = await chain.deploy('HypNative', [...UNSCALED, chain.mailbox])
    await contract.write('initialize', defaults)
    await chain.setBalance(contract, STARTING_AMOUNT)
    return { contract }
  }
  const token = await chain.deploy('ERC20Test', ['Token', 'TKN', STARTING_AMOUNT, DECIMALS])
  const contract = await chain.deploy('HypERC20Collateral', [token, ...UNSCALED, chain.mailbox])
  await contract.write('initialize', defaults)
  await token.write('mintTo', [contract, STARTING_AMOUNT])
  await token.write('approve', [contract, maxUint256])
  return { contract, token }
}

export async function deployEvmRouter(chain: Chain, kind: WarpKind): Promise<EvmRouter> {
  const { contract, token } = await deployContracts(chain, kind)
  return {
    contract,
    domainId: chain.domainId,
    address: contract.address,
    async enroll({ domainId, address }) {
      await contract.write('enrollRemoteRouter', [domainId, pad(address)])
    },
    async transfer({ domainId }, { address }, amount) {
      const value = token ? 0n : amount
      const receipt = await contract.write('transferRemote', [domainId, pad(address), amount], { value })
      return sentMessages(receipt)[0] as SentMessage
    },
    balanceOf: async ({ address }) =>
      token
        ? token.read('balanceOf', [address])
        : BigInt(await chain.rpc<Hex>('eth_getBalance', [address, 'latest'])),
  }
}
