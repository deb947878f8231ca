import type { Address } from '@solana/kit'
import type { ListedAccount } from './wire.ts'

/**
 * Early collateral routes on Solana's mainnet ask to write to their mint, and never do. A busy mint's fee market
 * would raise the price of every delivery. The Rust relayer corrects the same five routes.
 */
const MINTS_BY_ROUTE = new Map([
  ['b5pMgizA9vrGRt3hVqnU7vUVGBQUnLpwPzcJhG1ucyQ', 'ezSoL6fY1PVdJcJsUpe5CM3xkfmy3zoVCABybm5WtiC'],
  ['8acihSm2QTGswniKgdgr4JBvJihZ1cakfvbqWCPBLoSp', 'orcaEKTdK7LKz57vaAYr9QeNsVEPfiu6QeMU1kektZE'],
  ['3EpVCPUgyjq2MfGeCttyey6bs5zya5wjYZ2BE6yDg6bm', 'EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v'],
  ['Bk79wMjvpPCh5iQcCEjPWFcG1V2TfgdwaBsWBEYFYSNU', 'Es9vMFrzaCERmJfrF4H2FYD4KCoNkY11McCe8BenwNYB'],
  ['CuQmsT4eSF4dYiiGUGYYQxJ7c58pUAD5ADE3BbFGzQKx', 'EKpQGSJtjMFqKZ9KQanSqYXRcF8fBopzLHYxdM65zcjm'],
])

export function withReadOnlyMint(recipient: Address, accounts: readonly ListedAccount[]): ListedAccount[] {
  const mint = MINTS_BY_ROUTE.get(recipient)
  return accounts.map((account) => (account.address === mint ? { ...account, writable: false } : account))
}
