interface Worded {
  symbol: string
  amount?: string
  tokenId?: string
  from?: string
  to: string
}

/** As in "250 USDC from 0x… to 0x…". The symbol is outside text. */
export function transferText({ symbol, amount, tokenId, from, to }: Worded): string {
  const words = [amount, symbol, tokenId && `#${tokenId}`, from && `from ${from}`, `to ${to}`]
  return words.filter(Boolean).join(' ')
}
