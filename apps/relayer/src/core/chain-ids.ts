import { byteLength, bytes32ToAddress, type Hex } from '@ferry/codec'
import type { IdParser } from '../config/id-parser.ts'
import { parseHexDigits } from '../config/literals.ts'

/** How a chain's users write its ids and amounts. Inside Ferry, ids are hex of any length. */
export interface ChainIds extends IdParser {
  /** What amounts are counted in. Stored and API fields are named `wei` on every chain. */
  unit: string
  showAccount(account: Hex): string
  showTransaction(transaction: Hex): string
  /** Whether it has the length of one of this chain's transaction ids. */
  isTransaction(id: Hex): boolean
}

/** Accounts of 20 bytes and transactions of 32, shown as Ferry stores them. */
export const HEX_IDS: ChainIds = {
  unit: 'wei',
  transactionForm: '32 bytes in hex',
  parseAccount(text) {
    const digits = parseHexDigits(text) ?? ''
    return /^(0{24})?.{40}$/.test(digits) ? `0x${digits.padStart(64, '0')}` : undefined
  },
  parseTransaction(text) {
    const digits = parseHexDigits(text)
    return digits?.length === 64 ? `0x${digits}` : undefined
  },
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

/** As its owner writes it. An EVM chain's other accounts are shown with the 32 bytes that a message carries. */
export function showWallet(account: Hex, ids: ChainIds): string {
  return (ids === HEX_IDS && bytes32ToAddress(account)) || ids.showAccount(account)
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

/** An account of one of these chains. It stays in hex unless all that could have it write it alike. */
export function showAccountOnAny(account: Hex, chains: readonly ChainIds[]): string {
  const possible = chains.filter((ids) => ids.parseAccount(account) !== undefined)
  const [form = account, another] = new Set(possible.map((ids) => ids.showAccount(account)))
  return another === undefined ? form : account
}
