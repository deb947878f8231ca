import { maxUint256 } from 'viem'
import type { Chain } from '../chain/chain.ts'
import type { SentMessage } from '../chain/dispatch.ts'
import { deployEvmRouter, type EvmRouter } from '../solana/warp/evm-router.ts'
import { DECIMALS, STARTING_AMOUNT, type WarpKind, type WarpRouter } from '../solana/warp/router.ts'
import type { StarknetChain } from './chain.ts'
import { type Argument, NONE, shortText, u256 } from './felts.ts'
import { ETH, type StarknetContract } from './ledger.ts'

export interface StarknetRouter extends WarpRouter {
  readonly contract: StarknetContract
}

/** A `ByteArray` of under 31 bytes. */
const byteArray = (text: string): Argument[] => [0, shortText(text), text.length]

/** Native and collateral routers hold ETH, which pays no fees. */
async function deployContract(chain: StarknetChain, kind: WarpKind): Promise<StarknetContract> {
  const { mailbox, owner } = chain
  const hookAndIsm = [0, 0]
  if (kind === 'synthetic') {
    const names = [...byteArray('Token'), ...byteArray('TKN')]
    const args = [DECIMALS, mailbox, ...u256(STARTING_AMOUNT), ...names, ...hookAndIsm, owner]
    const contract = await chain.deploy('token_HypErc20', args)
    // The first supply goes to the Universal Deployer, which cannot pass it on.
    await chain.store(contract, 'ERC20_balances', [owner], u256(STARTING_AMOUNT))
    return contract
  }
  const contract = await (kind === 'native'
    ? chain.deploy('token_HypNative', [mailbox, ETH, ...hookAndIsm, owner])
    : chain.deploy('token_HypErc20Collateral', [mailbox, ETH, owner, ...hookAndIsm]))
  await chain.send([
    [ETH, 'transfer', [contract, ...u256(STARTING_AMOUNT)]],
    [ETH, 'approve', [contract, ...u256(maxUint256)]],
  ])
  return contract
}

async function deployRouter(chain: StarknetChain, kind: WarpKind): Promise<StarknetRouter> {
  const contract = await deployContract(chain, kind)
  return {
    contract,
    domainId: chain.domainId,
    address: contract.address,
    async enroll(remote) {
      await contract.write('enroll_remote_router', [remote.domainId, ...u256(remote)])
    },
    async transfer({ domainId }, recipient, amount) {
      const value = kind === 'native' ? amount : 0n
      const args = [domainId, ...u256(recipient), ...u256(amount), ...u256(value), NONE, NONE]
      return chain.sentMessages(await contract.write('transfer_remote', args))[0] as SentMessage
    },
    balanceOf: (holder) => chain.balance(holder, kind === 'synthetic' ? contract : ETH),
  }
}

/** Hyperlane's own routers on an EVM chain and on Starknet, each enrolled with the other. */
export async function deployWarpRoute(
  [evm, evmKind]: readonly [Chain, WarpKind],
  [starknet, starknetKind]: readonly [StarknetChain, WarpKind],
): Promise<[EvmRouter, StarknetRouter]> {
  const here = await deployEvmRouter(evm, evmKind)
  const there = await deployRouter(starknet, starknetKind)
  await here.enroll(there)
  await there.enroll(here)
  return [here, there]
}
