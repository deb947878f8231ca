import { byteLength, type Hex } from '@ferry/codec'

/** How a chain's users write its ids and amounts. Inside Ferry, ids are hex of any length. */
export interface ChainIds {
  /** What amounts are counted in. Stored and API fields are named `wei` on every chain. */
  unit: string
  showAccount(account: Hex): string
  showTransaction(transaction: Hex): string
  /** Whether it has the length of one of this chain's transaction ids. */
  isTransaction(id: Hex): boolean
}

export const HEX_IDS: ChainIds = {
  unit: 'wei',
  showAccount: (account) => account,
  showTransaction: (transaction) => transaction,
  isTransaction: (id) => byteLength(id) === 32,
}

/** Those of a domain that is not relayed are shown in hex. */
export function idsOf(
  network: { find(domain: number): { ids: ChainIds } | undefined },
  domain: number,
): ChainIds {
  return network.find(domain)?.ids ?? HEX_IDS
}

/** Rewrites these accounts in words that came from code which knows only hex. */
export function withAccountsShown<T extends { detail?: string; remedy?: string }>(
  words: T,
  accounts: readonly string[],
  ids: ChainIds,
): T {
  const shown = { ...words }
  for (const field of ['detail', 'remedy'] as const) {
    const text = words[field]
    if (typeof text !== 'string') continue
    const show = (hex: string): string => (accounts.includes(hex) ? ids.showAccount(hex as Hex) : hex)
    Object.assign(shown, { [field]: text.replace(/0x[0-9a-f]+/g, show) })
  }
  return shown
}

/** An account that may be on any of these chains. One that fits an EVM address stays in hex. */
export function showAccountAmong(account: Hex, candidates: readonly ChainIds[]): string {
  if (byteLength(account) !== 32 || BigInt(account) < 2n ** 160n) return account
  return (candidates.find((ids) => ids !== HEX_IDS) ?? HEX_IDS).showAccount(account)
}
