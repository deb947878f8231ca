import { type Hex, hexToBytes } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { AccountRole, type Address } from '@solana/kit'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { fits } from '../../../../chains/solana/submitter/compile.ts'
import { type Failure, failureText } from '../../../../chains/solana/submitter/failure.ts'
import type { Execution, Simulator } from '../../../../chains/solana/submitter/simulator.ts'
import type { PrepareMode } from '../../../../core/protocol.ts'
import { RpcError } from '../../../../core/rpc-error.ts'
import { systemClock } from '../../../../support/clock.ts'
import type { ReadAnswer } from './wire.ts'

/** What the runtime says of a payer that cannot pay. */
const PAYER_ERRORS = ['AccountNotFound', 'InsufficientFundsForFee', 'InvalidAccountForFee']
/** For how long a key that could not pay is passed over. */
const UNFUNDED_MS = 60_000
const ANSWER_MAX_AGE_MS = 600_000

export interface ViewCall<T> {
  program: Address
  data: Hex
  accounts: readonly Address[]
  read: ReadAnswer<T>
  /** Used only if the question does not fit without them. */
  lookupTables?: readonly Address[]
}

/** `problem` completes a sentence that starts with the name of the call. */
export type ViewResult<T> = { ok: true; value: T } | { ok: false; problem: string; failure?: Failure }

/** Remembers what programs have answered, until a failure or a person asks for a fresh look. */
export class AnswerCache<T> {
  readonly #answers = new ReadCache<ViewResult<T>>({
    max: 5_000,
    ttl: ANSWER_MAX_AGE_MS,
    keeps: ({ ok }) => ok,
  })

  get(key: readonly unknown[], mode: PrepareMode, ask: () => Promise<ViewResult<T>>): Promise<ViewResult<T>> {
    return this.#answers.get(key.join(), ask, mode !== 'quick')
  }
}

/** Asks programs questions by simulating an instruction. Nothing is signed, so no program can do harm. */
export class Views {
  readonly #chain: SolanaChain
  readonly #simulator: Simulator
  #unfundedAt = Number.NEGATIVE_INFINITY

  constructor(chain: SolanaChain, simulator: Simulator) {
    this.#chain = chain
    this.#simulator = simulator
  }

  async ask<T>(view: ViewCall<T>): Promise<ViewResult<T>> {
    const simulation = await this.#simulate(view)
    if (!simulation.ok) {
      const { failure } = simulation
      return { ok: false, problem: `failed with ${failureText(failure)}`, failure }
    }
    const value = view.read(simulation.returned)
    return value === undefined ? { ok: false, problem: 'gave a malformed answer' } : { ok: true, value }
  }

  async #simulate(view: ViewCall<unknown>): Promise<Execution> {
    const own =
      systemClock.uptime() - this.#unfundedAt > UNFUNDED_MS ? this.#chain.signers[0]?.key.address : undefined
    const first = own && (await this.#from(own, view))
    if (first) return first
    if (own) this.#unfundedAt = systemClock.uptime()
    const second = await this.#from(await this.#simulator.standInPayer(), view)
    if (second) return second
    throw new RpcError('unavailable', `no funded account was found to simulate from on ${this.#chain.name}`)
  }

  /** `undefined` when that payer cannot pay. */
  async #from(
    payer: Address,
    { program, data, accounts, lookupTables = [] }: ViewCall<unknown>,
  ): Promise<Execution | undefined> {
    if (program === payer) return { ok: false, failure: { error: 'InvalidProgramForExecution' } }
    const instruction = {
      programAddress: program,
      accounts: accounts.map((address) => ({ address, role: AccountRole.READONLY })),
      data: hexToBytes(data),
    }
    const draft = { payer, instructions: [instruction] }
    const needsTables = lookupTables.length > 0 && !fits(draft)
    const simulation = await this.#simulator.run(
      needsTables ? await this.#simulator.withTables(draft, lookupTables) : draft,
    )
    const cannotPay =
      !simulation.ok &&
      (PAYER_ERRORS.includes(simulation.failure.error) || simulation.failure.account === payer)
    return cannotPay ? undefined : simulation
  }
}
