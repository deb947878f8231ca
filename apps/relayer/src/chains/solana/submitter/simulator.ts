import { bytesToHex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { type Address, getBase64EncodedWireTransaction } from '@solana/kit'
import { z } from 'zod'
import { mayBeTooLarge } from '../../../core/learnt-limit.ts'
import type { Call } from '../../../core/record.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import { chunk } from '../../../support/collections.ts'
import type { SolanaChain } from '../chain.ts'
import { toBase58 } from '../ids.ts'
import { LEGACY, VERSION_0 } from '../limits.ts'
import { type Account, addressReply, base64Reply } from '../replies.ts'
import { instructionsOf, tablesOf } from './call.ts'
import {
  accountsOf,
  compileWithinLimits,
  type Draft,
  fits,
  isVersioned,
  type LookupTable,
  withTables,
} from './compile.ts'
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

export type Execution =
  { ok: true; units: number; returned: Buffer | undefined } | { ok: false; failure: Failure }

const simulationReply = z.object({
  err: z.unknown(),
  logs: z.array(z.string()).nullish(),
  unitsConsumed: z.int().nonnegative().nullish(),
  returnData: z.object({ data: base64Reply }).nullish(),
})

/** A table that is missing or is being closed counts as empty, so that what fits without it still goes. */
function tableEntries(account: Account | undefined): Address[] {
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

  /** Some nodes read only legacy transactions. One that refuses a versioned one is asked again without tables. */
  async run(draft: Draft): Promise<Execution> {
    try {
      return await this.#ask(draft)
    } catch (error) {
      if (!mayBeTooLarge(error) || !isVersioned(draft)) throw error
      const legacy = { ...draft, tables: [] }
      if (!fits(legacy))
        throw new RpcError(
          error.kind,
          `${error.message}. It fits only with a lookup table, which needs a node that takes versioned transactions`,
        )
      const simulation = await this.#ask(legacy)
      this.#chain.limits.sentVersion.refused(VERSION_0, LEGACY)
      return simulation
    }
  }

  async #ask(draft: Draft): Promise<Execution> {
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
      failure: readFailure(value.err, value.logs ?? [], accountsOf(transaction, draft.tables)),
    }
  }

  /** As large as the transaction that will be sent, with all the units that it may use and the lowest bid. */
  draftOf(call: Call, payer: Address): Promise<Draft> {
    const bid = bidFor(MAX_UNITS, 0n, this.#chain.config.sealevel.transactionSubmitter.type)
    return this.withTables({ payer, instructions: instructionsOf(call, payer), bid }, tablesOf(call))
  }

  /**
   * The draft with its tables. After a node has refused a versioned transaction, only one that needs them gets them,
   * so a refusal with another cause holds up nothing.
   */
  async withTables(draft: Draft, addresses: readonly Address[]): Promise<Draft> {
    if (addresses.length === 0 || (this.#chain.limits.sentVersion.cap < VERSION_0 && fits(draft)))
      return draft
    const remembered = withTables(draft, await this.tables(addresses))
    // A table may have been extended since it was read.
    return fits(remembered) ? remembered : withTables(draft, await this.tables(addresses, true))
  }

  tables(addresses: readonly Address[], forceRefresh = false): Promise<LookupTable[]> {
    const read = async (address: Address): Promise<LookupTable> => ({
      address,
      entries: tableEntries(await this.#chain.account(address)),
    })
    return Promise.all(
      addresses.map((address) => this.#tables.get(address, () => read(address), forceRefresh)),
    )
  }

  /** Even a simulation needs a payer with funds. When Ferry has none, a validator's account serves. */
  standInPayer(): Promise<Address> {
    return this.#standIn.get('', () =>
      this.#chain.request('getSlotLeader', [], addressReply, { subjective: true }),
    )
  }
}
