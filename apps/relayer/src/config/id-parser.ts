import type { Hex } from '@ferry/codec'
import { parseBytes32 } from './literals.ts'

/** Reads ids as people write them. It also reads Ferry's own hex for each id that it could give. */
export interface IdParser {
  /** Gives 32 bytes, as a message carries an account. */
  parseAccount(text: string): Hex | undefined
  parseTransaction(text: string): Hex | undefined
  /** What `parseTransaction` takes. It completes "must be". */
  transactionForm: string
}

const firstOf = (readings: (Hex | undefined)[]): Hex | undefined => readings.find((id) => id !== undefined)

/**
 * For text that does not say which chain it is from. A transaction is only looked up, so every `known` kind may read
 * it. An account may end up in a filter, so only the `relayed` kinds do: what one kind calls an account, such as hex
 * with no leading zeros, is a typing mistake to an operator who has no such chain.
 */
export function anyChainIds(
  known: readonly { ids: IdParser }[],
  relayed: readonly { ids: IdParser }[] = [],
): IdParser {
  return {
    parseAccount: (text) => parseBytes32(text) ?? firstOf(relayed.map(({ ids }) => ids.parseAccount(text))),
    parseTransaction: (text) => firstOf(known.map(({ ids }) => ids.parseTransaction(text))),
    transactionForm: known.map(({ ids }) => ids.transactionForm).join(', or '),
  }
}
