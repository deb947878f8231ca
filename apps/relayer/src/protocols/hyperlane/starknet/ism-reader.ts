import { decodeMessage, encodeMessage, type Hex, ZERO_BYTES32 } from '@ferry/codec'
import type { ReadCache } from '@ferry/io/read-cache'
import {
  type BuilderVerdict,
  type IsmAnswer,
  type IsmId,
  type IsmReader,
  type ModuleSet,
  ModuleType,
  type Obstacle,
  type ValidatorSet,
  type Wake,
} from '@ferry/ism'
import type { StarknetChain, ViewResult } from '../../../chains/starknet/chain.ts'
import { describeRevert } from '../../../chains/starknet/dialect.ts'
import { callOf, type Decoder, decode } from '../../../chains/starknet/felts.ts'
import { seenOf } from '../../../chains/starknet/watches.ts'
import type { PrepareMode } from '../../../core/protocol.ts'
import type { Call } from '../../../core/record.ts'
import { messageFelts, metadataCall, readAddress, readBool, readModules, readValidators } from './wire.ts'

/** What the mock ISM of Hyperlane's tests reports. */
const UNUSED_TYPE = 0
const PASSES = { status: 'ready', metadata: '0x', gas: 0 } as const

export interface IsmParts {
  chain: StarknetChain
  /** Answers that only an upgrade of the contract can change. Only a quick build trusts them. */
  lasting: ReadCache<ViewResult>
  /** Whether the delivery gets past its ISM, from one of Ferry's accounts. */
  passesIsm(metadata: Hex): Promise<boolean>
}

const changeOf = ({ to, data }: Call, result: ViewResult): Wake => ({
  on: 'read',
  to,
  data,
  seen: seenOf(result),
})

function answerOf<T>(result: ViewResult, decoder: Decoder<T>, watched: Call): IsmAnswer<T> {
  const wakesOnChange = async (): Promise<Wake[]> => [changeOf(watched, result)]
  const value = result.ok ? decode(result.felts, decoder) : undefined
  if (value !== undefined) return { ok: true, value, wakesOnChange }
  const problem = result.ok ? 'gave a malformed answer' : `failed: ${describeRevert(result.revert)}`
  return { ok: false, problem, wakesOnChange }
}

/** Presents a chain's Cairo ISMs to the metadata builders, for one message. */
export class StarknetIsmReader implements IsmReader {
  readonly dryRunProcess: IsmParts['passesIsm']
  readonly #parts: IsmParts
  readonly #message: Hex
  readonly #mode: PrepareMode
  readonly #types = new Map<IsmId, IsmAnswer<number>>()

  constructor(parts: IsmParts, message: Hex, mode: PrepareMode) {
    this.dryRunProcess = parts.passesIsm
    this.#parts = parts
    this.#message = message
    this.#mode = mode
  }

  async moduleType(ism: IsmId): Promise<IsmAnswer<number>> {
    const call = callOf(ism, 'module_type')
    const answer = answerOf(await this.#lasting(call), (reader) => reader.number(8), call)
    this.#types.set(ism, answer)
    return answer
  }

  forgetModuleType(ism: IsmId): void {
    this.#parts.lasting.forget(ism + callOf(ism, 'module_type').data)
  }

  route(ism: IsmId): Promise<IsmAnswer<IsmId>> {
    return this.#aboutMessage(ism, 'route', readAddress)
  }

  modulesAndThreshold(ism: IsmId): Promise<IsmAnswer<ModuleSet>> {
    return this.#aboutMessage(ism, 'modules_and_threshold', readModules)
  }

  validatorsAndThreshold(ism: IsmId): Promise<IsmAnswer<ValidatorSet>> {
    return this.#aboutMessage(ism, 'validators_and_threshold', readValidators)
  }

  /** The ISMs that take no metadata. A trusted relayer has no getter, and passes only inside a delivery. */
  async verdict(ism: IsmId): Promise<BuilderVerdict | undefined> {
    const type = this.#types.get(ism)
    if (!type?.ok || (type.value !== ModuleType.null && type.value !== UNUSED_TYPE)) return undefined
    if (!(await this.dryRunVerify(ism, '0x'))) return PASSES

    const call = callOf(ism, 'is_paused')
    const paused = await this.#parts.chain.view(call)
    if (paused.ok && decode(paused.felts, readBool))
      return {
        status: 'waiting',
        reason: 'ism-paused',
        detail: `ISM ${ism} is paused.`,
        remedy: 'Its owner must unpause it.',
        wakes: [changeOf(call, paused)],
        node: { kind: 'pausable' },
      }
    const doubt = {
      reason: 'untrusted-relayer',
      detail: `ISM ${ism} takes no metadata, and refuses a delivery by Ferry, as one that trusts another relayer does.`,
      remedy: 'A relayer with the account that it trusts must deliver it.',
      wakes: [],
    }
    return { ...PASSES, doubt }
  }

  async dryRunVerify(ism: IsmId, metadata: Hex): Promise<Obstacle | undefined> {
    const result = await this.#parts.chain.view(metadataCall(ism, 'verify', metadata, this.#message))
    if (result.ok && decode(result.felts, readBool)) return undefined
    return {
      reason: 'ism-rejects',
      detail: `verify() of ISM ${ism} ${result.ok ? 'returns false' : `fails: ${describeRevert(result.revert)}`}.`,
      remedy: 'Its owner must correct it, or the recipient must name another ISM.',
      wakes: [{ on: 'backoff' }],
    }
  }

  #lasting(call: Call): Promise<ViewResult> {
    const { chain, lasting } = this.#parts
    return lasting.get(call.to + call.data, () => chain.view(call), this.#mode !== 'quick')
  }

  /** The published ISMs go by the origin alone, so all of an origin's messages share one watch, on a blank message. */
  async #aboutMessage<T>(ism: IsmId, name: string, decoder: Decoder<T>): Promise<IsmAnswer<T>> {
    const ends = { sender: ZERO_BYTES32, recipient: ZERO_BYTES32 }
    const blank = encodeMessage({ ...decodeMessage(this.#message), ...ends, nonce: 0, body: '0x' })
    const result = await this.#parts.chain.view(callOf(ism, name, messageFelts(this.#message)))
    return answerOf(result, decoder, callOf(ism, name, messageFelts(blank)))
  }
}
