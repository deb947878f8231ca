import { formatUnits, type Hex, parseUnits } from 'viem'
import { account } from '../accounts.ts'
import type { Devnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import { DECIMALS, deployWarpRoute, registryWithRoute, type WarpRouter } from '../solana/index.ts'
import { followMessages, printStep } from './progress.ts'

const SYMBOL = 'TKN'

/** A wallet at one end of the route. */
interface Holder {
  chain: string
  router: WarpRouter
  wallet: { address: Hex }
  shown: string
}

export interface TokenRoute {
  id: string
  /** The folder from which Ferry learns the route's name and symbol. */
  registry: string
  /** The wallets that send. */
  onAlpha: Holder
  onSolana: Holder
}

/** Locks an ERC-20 on alpha to mint it on Solana. */
export async function deployTokenRoute({ alpha, solana }: Devnet): Promise<TokenRoute> {
  const [collateral, synthetic] = await deployWarpRoute([alpha, 'collateral'], [solana, 'synthetic'])
  const id = `${SYMBOL}/demo`
  return {
    id,
    registry: registryWithRoute(id, [
      {
        chainName: alpha.name,
        addressOrDenom: collateral.address,
        standard: 'EvmHypCollateral',
        symbol: SYMBOL,
      },
      {
        chainName: solana.name,
        addressOrDenom: synthetic.base58,
        standard: 'SealevelHypSynthetic',
        symbol: SYMBOL,
      },
    ]),
    onAlpha: { chain: alpha.name, router: collateral, wallet: alpha.owner, shown: alpha.owner.address },
    onSolana: { chain: solana.name, router: synthetic, wallet: solana.owner, shown: solana.owner.base58 },
  }
}

async function move(ferry: Ferry, from: Holder, to: Holder, tokens: string): Promise<void> {
  const amount = parseUnits(tokens, DECIMALS)
  const label = `${from.chain} -> ${to.chain}, ${tokens} ${SYMBOL}`
  const { id } = await from.router.transfer(to.router, to.wallet, amount)
  printStep(id, label, 'sent')
  await followMessages(ferry, new Map([[id, label]]))
  const balance = await to.router.balanceOf(to.wallet)
  const holding = `${to.chain}: ${to.shown} holds ${formatUnits(balance, DECIMALS)} ${SYMBOL}`
  if (balance !== amount) throw new Error(`${holding}, and should hold ${tokens}.`)
  console.log(`  ${holding}`)
}

/** Moves tokens to Solana, and then brings part of them back to a new wallet. */
export async function moveTokens(ferry: Ferry, { id, onAlpha, onSolana }: TokenRoute): Promise<void> {
  console.log(`\nMoving tokens to Solana and back, over the warp route ${id}.`)
  const wallet = account('token holder')
  await move(ferry, onAlpha, onSolana, '100')
  await move(ferry, onSolana, { ...onAlpha, wallet, shown: wallet.address }, '40')
}

/** Sends a tenth of what the wallet holds, in whole cents, so that it never runs out while a chain is paused. */
export async function sendSomeTokens(from: Holder, to: Holder): Promise<void> {
  const cent = parseUnits('0.01', DECIMALS)
  const amount = ((await from.router.balanceOf(from.wallet)) / 10n / cent) * cent
  if (amount > 0n) await from.router.transfer(to.router, to.wallet, amount)
}
