import { byteLength, bytesWords, word } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import { type Address, type Hex, toFunctionSelector } from 'viem'
import { bigSum } from '../../../support/numbers.ts'
import type { EvmChain } from '../chain.ts'
import type { Payload } from './signing.ts'

/** The fee oracles that the OP Stack and Scroll predeploy. */
const ORACLES: Address[] = [
  '0x420000000000000000000000000000000000000f',
  '0x5300000000000000000000000000000000000002',
]
const L1_FEE = toFunctionSelector('getL1Fee(bytes)')
const OPERATOR_FEE = toFunctionSelector('getOperatorFee(uint256)')
const PATIENCE_MS = 1_000
const FAILED_REST_MS = 10_000

type Priced = Pick<Payload, 'data' | 'gas'>

/** What a rollup takes from the sender on top of gas: its L1 data fee, and its operator's fee. */
export class RollupFees {
  readonly #chain: EvmChain
  /** Those that have not yet been found missing. */
  #oracles = ORACLES
  #isSought = false
  #givesL1Fee = false
  #last = 0n
  #restUntil = 0

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  /** Whether the last of `expected`'s answers came from the oracles, or the chain has none. */
  get isAnswered(): boolean {
    return this.#oracles.length === 0 || (this.#givesL1Fee && performance.now() >= this.#restUntil)
  }

  /** Learns ahead of the first quote which oracles the chain has, which saves that quote a round trip. */
  findOracles(): void {
    if (!this.#isSought) void this.expected({ data: '0x', gas: 0 })
    this.#isSought = true
  }

  /** In wei. If the oracle does not answer, its last answer must do. */
  async expected(payload: Priced): Promise<bigint> {
    if (this.#oracles.length === 0) return 0n
    if (performance.now() < this.#restUntil) return this.#last
    const fee = await within(this.#ask(payload), PATIENCE_MS).catch(() => undefined)
    if (fee === undefined) this.#restUntil = performance.now() + FAILED_REST_MS
    else this.#last = fee
    return this.#last
  }

  async #ask({ data, gas }: Priced): Promise<bigint> {
    const read = async (oracle: Address, call: Hex): Promise<bigint | undefined> => {
      const { success, data: answer } = await this.#chain.read(oracle, call)
      // Only an account with no code passes and answers nothing.
      if (success && answer === '0x') this.#oracles = this.#oracles.filter((other) => other !== oracle)
      return success && byteLength(answer) === 32 ? BigInt(answer) : undefined
    }
    const calls: Hex[] = [`${L1_FEE}${word(32)}${bytesWords(data)}`, `${OPERATOR_FEE}${word(gas)}`]
    const answers = await Promise.all(
      this.#oracles.map((oracle) => Promise.all(calls.map((call) => read(oracle, call)))),
    )
    // Only newer oracles have an operator's fee.
    this.#givesL1Fee = answers.some(([l1Fee]) => l1Fee !== undefined)
    return bigSum(answers.flat().map((fee) => fee ?? 0n))
  }
}
