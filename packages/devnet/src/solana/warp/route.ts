import type { Chain } from '../../chain/chain.ts'
import type { HyperlaneChain } from '../hyperlane/core.ts'
import { deployEvmRouter, type EvmRouter } from './evm-router.ts'
import type { WarpKind } from './router.ts'
import { deploySolanaRouter, type SolanaRouter } from './solana-router.ts'

type End = readonly [Chain | HyperlaneChain, WarpKind]
type RouterOf<E extends End> = E[0] extends HyperlaneChain ? SolanaRouter : EvmRouter

async function deployRouter<E extends End>([chain, kind]: E): Promise<RouterOf<E>> {
  const router = 'setUp' in chain ? deploySolanaRouter(chain, kind) : deployEvmRouter(chain, kind)
  return (await router) as RouterOf<E>
}

/** Hyperlane's own routers on two chains, each enrolled with the other. */
export async function deployWarpRoute<const A extends End, const B extends End>(
  a: A,
  b: B,
): Promise<[RouterOf<A>, RouterOf<B>]> {
  const here = await deployRouter(a)
  const there = await deployRouter(b)
  await here.enroll(there)
  await there.enroll(here)
  return [here, there]
}
