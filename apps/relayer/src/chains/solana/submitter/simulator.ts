import { bytesToHex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { type Address, getBase64EncodedWireTransaction } from '@solana/kit'
import { z } from 'zod'
import type { Call } from '../../../core/record.ts'
import { chunk } from '../../../support/collections.ts'
import type { SolanaChain } from '../chain.ts'
import { toBase58 } from '../ids.ts'
import { type Account, addressReply, base64Reply } from '../replies.ts'
import { detailsOf, instructionsOf } from './call.ts'
import { accountsOf, compileWithinLimits, type Draft, fits, type LookupTable } from './compile.ts'
import { bidFor, MAX_UNITS } from './costs.ts'
import { type Failure, readFailure } from './failure.ts'

const TABLE_PROGRAM = 'AddressLookupTab1e1111111111111111111111111'
const TABLE_HEADER_BYTES = 56
const DEACTIVATION_SLOT_OFFSET = 4
const ACTIVE = 2n ** 64n - 1n
const TABLE_MAX_AGE_MS = 60_000
const STAND_IN_MAX_AGE_MS = 600_000
const MAX_REPLY_BYTES = 2 ** 20

export const TOO_LARGE: Failure = { error: 'a transaction that is too large' }

export type Simulation =
  { ok: true; units: number; returned: Buffer | undefined } | { ok: false; failure: Failure }

const simulationReply = z.object({
  err: z.unknown(),
  logs: z.array(z.string()).nullish(),
  unitsConsumed: z.int().nonnegative().nullish(),
  returnData: z.object({ data: base64Reply }).nullish(),
})

/** A table that is missing or is being closed counts as empty, so that what fits without it still goes. */
export function tableEntries(account: Account | undefined): Address[] {
  if (account?.owner !== TABLE_PROGRAM || account.data.length < TABLE_HEADER_BYTES) return []
  if (account.data.readBigUInt64LE(DEACTIVATION_SLOT_OFFSET) !== ACTIVE) return []
  return chunk([...account.data.subarray(TABLE_HEADER_BYTES)], 32).map(
    (entry) => toBase58(bytesToHex(Uint8Array.from(entry))) as Address,
  )
}

/** Runs transactions on a node without signing or sending them. */
export class Simulator {
  readonly #chain: SolanaChain
  readonly #tables = new ReadCache<LookupTable>({ max: 1_000, ttl: TABLE_MAX_AGE_MS })
  readonly #standIn = new ReadCache<Address>({ max: 1, ttl: STAND_IN_MAX_AGE_MS })

  constructor(chain: SolanaChain) {
    this.#chain = chain
  }

  async run(draft: Draft): Promise<Simulation> {
    const transaction = compileWithinLimits(draft)
    if (!transaction) return { ok: false, failure: TOO_LARGE }
    const options = {
      encoding: 'base64',
      commitment: 'confirmed',
      sigVerify: false,
      replaceRecentBlockhash: true,
      // A node that is behind what is final might pass a delivery that has already been made.
      minContextSlot: this.#chain.slots.finalized.slot,
    }
    const { value } = await this.#chain.requestAtSlot(
      'simulateTransaction',
      [getBase64EncodedWireTransaction(transaction), options],
      simulationReply,
      { subjective: true, maxBytes: MAX_REPLY_BYTES },
    )
    if (value.err == null)
      return { ok: true, units: value.unitsConsumed ?? 0, returned: value.returnData?.data }
    return {
      ok: false,
      failure: readFailure(value.err, value.logs ?? [], accountsOf(transaction, draft.table)),
    }
  }

  /** As large as the transaction that will be sent, with all the units that it may use and the lowest bid. */
  draftOf(call: Call, payer: Address): Promise<Draft> {
    const bid = bidFor(MAX_UNITS, 0n, this.#chain.config.sealevel.transactionSubmitter.type)
    return this.withTable(
      { payer, instructions: instructionsOf(call, payer), bid },
      detailsOf(call).lookupTable,
    )
  }

  /** The draft with its table. One that does not fit has the table read again, as it may have been extended. */
  async withTable(draft: Draft, address: Address | undefined): Promise<Draft> {
    if (!address) return draft
    const read = async (): Promise<LookupTable> => ({
      address,
      entries: tableEntries(await this.#chain.account(address)),
    })
    const remembered = { ...draft, table: await this.#tables.get(address, read) }
    return fits(remembered) ? remembered : { ...draft, table: await this.#tables.get(address, read, true) }
  }

  /** Even a simulation needs a payer with funds. When Ferry has none, a validator's account serves. */
  standInPayer(): Promise<Address> {
    return this.#standIn.get('', () =>
      this.#chain.request('getSlotLeader', [], addressReply, { subjective: true }),
    )
  }
}
