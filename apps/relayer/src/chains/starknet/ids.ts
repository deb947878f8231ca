import { byteLength, type Hex } from '@ferry/codec'
import type { ChainIds } from '../../core/chain-ids.ts'
import { ADDRESS_BOUND, FELT_PRIME, padded } from './felts.ts'

/** A hash is random, so one with fewer digits than this has been cut short. */
const LEAST_HASH = 16n ** 55n

/** Nodes and wallets drop leading zeros. Only all 64 digits may go without `0x`, as fewer could be decimal. */
export function parseFelt(text: string, bound = FELT_PRIME): Hex | undefined {
  const [, short, whole] = /^(?:0x([0-9a-f]{1,64})|([0-9a-f]{64}))$/i.exec(text) ?? []
  const felt = (short ?? whole) === undefined ? bound : BigInt(`0x${short ?? whole}`)
  return felt < bound ? padded(felt) : undefined
}

export const FELT_IDS: ChainIds = {
  unit: 'fri',
  transactionForm: 'a Starknet hash in hex',
  parseAccount: (text) => parseFelt(text, ADDRESS_BOUND),
  parseTransaction(text) {
    const hash = parseFelt(text)
    return hash && BigInt(hash) >= LEAST_HASH ? hash : undefined
  },
  showAccount: (account) => account,
  showTransaction: (transaction) => transaction,
  isTransaction: (id) => byteLength(id) === 32 && BigInt(id) < FELT_PRIME,
}
