import { formatUnits, type Hex, parseUnits } from 'viem'
import { account } from '../accounts.ts'
import type { Devnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import { DECIMALS, deployWarpRoute, type WarpRouter } from '../solana/index.ts'
import { followMessages, printStep } from './progress.ts'

/** A wallet at one end of the route. */
interface Holder {
  chain: string
  router: WarpRouter
  wallet: { address: Hex }
  shown: string
}

async function move(ferry: Ferry, from: Holder, to: Holder, tokens: string): Promise<void> {
  const amount = parseUnits(tokens, DECIMALS)
  const label = `${from.chain} -> ${to.chain}, ${tokens} tokens`
  const { id } = await from.router.transfer(to.router, to.wallet, amount)
  printStep(id, label, 'sent')
  await followMessages(ferry, new Map([[id, label]]))
  const balance = await to.router.balanceOf(to.wallet)
  const holding = `${to.chain}: ${to.shown} holds ${formatUnits(balance, DECIMALS)} tokens`
  if (balance !== amount) throw new Error(`${holding}, and should hold ${tokens}.`)
  console.log(`  ${holding}`)
}

/** Locks an ERC-20 on alpha to mint it on Solana, and then brings part of it back. */
export async function moveTokens({ alpha, solana }: Devnet, ferry: Ferry): Promise<void> {
  console.log('\nMoving tokens to Solana and back, over a warp route.')
  const [collateral, synthetic] = await deployWarpRoute([alpha, 'collateral'], [solana, 'synthetic'])
  const wallet = account('token holder')
  const onAlpha = { chain: alpha.name, router: collateral, wallet, shown: wallet.address }
  const onSolana = { chain: solana.name, router: synthetic, wallet: solana.owner, shown: solana.owner.base58 }
  await move(ferry, onAlpha, onSolana, '100')
  await move(ferry, onSolana, onAlpha, '40')
}
