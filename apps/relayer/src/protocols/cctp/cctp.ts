import { bytes32ToAddress, decodeCctpV2Message, ZERO_BYTES32 } from '@ferry/codec'
import type { Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import { evmChainOf } from '../../chains/evm/driver.ts'
import type { CctpChain, CctpConfig, Member } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Diagnosis } from '../../core/diagnosis.ts'
import type { Network } from '../../core/network.ts'
import type { Preparation, PrepareMode } from '../../core/preparation.ts'
import type { Description, Protocol } from '../../core/protocol.ts'
import type { Envelope, MessageRecord, Wait } from '../../core/record.ts'
import { outOfScope } from '../allow-list.ts'
import type { Shared } from '../replica-state.ts'
import { answered, asUint, view } from '../views.ts'
import { Attestations, attestationProblem } from './attestations.ts'
import { diagnoseCctp, verifyContracts } from './checks.ts'
import { type Answer, CircleApi } from './circle-api.ts'
import { BLOCK_NUMBER, messageInCall, receiveCall, usedNonceCall } from './contracts.ts'
import type { Match } from './matching.ts'
import { burnOf, CCTP, cctpSource } from './source.ts'
import {
  apiFailure,
  expired,
  invalidAttestation,
  otherCaller,
  pollDelayMs,
  unattested,
  waitAfterRevert,
} from './waits.ts'

/** Long enough to see another's delivery to finality without the API. */
const NONCE_MEMO_MS = 86_400_000

const waiting = (wait: Wait): Preparation => ({ status: 'waiting', wait })
const nonceOf = (attested: Hex): Hex => decodeCctpV2Message(attested).nonce
const memoOf = ({ id }: Envelope): string => `cctp-nonce:${id}`

/** Circle's CCTP v2. */
export class Cctp implements Protocol {
  readonly name = CCTP
  /** `MessageReceived` names Circle's nonce, which only the API ties to a message. */
  readonly deliversUnlogged = true
  readonly #config: CctpConfig
  readonly #network: Network
  readonly #memos: Shared['memos'] | undefined
  readonly #api: CircleApi
  readonly #attestations: Attestations

  constructor(config: CctpConfig, network: Network, shared: Shared | undefined) {
    this.#config = config
    this.#network = network
    this.#memos = shared?.memos
    this.#api = new CircleApi(config, shared?.limiter)
    this.#attestations = new Attestations(this.#api)
    for (const own of config.chains)
      evmChainOf(network.find(own.domainId) as ChainDriver).sources.add(CCTP, cctpSource(own, config.chains))
  }

  async verify(chain: ChainDriver): Promise<string[]> {
    const own = this.#on(chain.config.domainId)
    return own ? verifyContracts(evmChainOf(chain), own) : []
  }

  async prepare({ message, seenAt }: MessageRecord, mode: PrepareMode): Promise<Preparation> {
    const obstacle = outOfScope(message, 'cctp', this.#config)
    if (obstacle) return { status: 'skipped', obstacle }
    const chain = this.#chain(message.destinationDomain)
    const { destinationCaller } = decodeCctpV2Message(message.payload)
    const caller = bytes32ToAddress(destinationCaller)
    const from = this.#network
      .signers(message.destinationDomain)
      .find(({ address }) => address === caller)?.address
    if (destinationCaller !== ZERO_BYTES32 && !from)
      return { status: 'skipped', obstacle: otherCaller(caller ?? destinationCaller) }

    const retry = pollDelayMs(this.#api.pollMs, Date.now() - seenAt, Math.random())
    const found = await this.#find(message)
    if (found.outcome !== 'answered') return waiting(apiFailure(found, retry))
    const match = found.value
    if (match.status !== 'attested') return waiting(unattested(match, retry))

    const attested = decodeCctpV2Message(match.message)
    const to = this.#member(message.destinationDomain).messageTransmitter
    const { expirationBlock = 0n } = burnOf(attested, this.#member(message.originDomain)) ?? {}
    const [problem, used, lapsed] = await Promise.all([
      attestationProblem(match, chain, to),
      this.#isUsed(message, attested.nonce, 'latest'),
      expirationBlock > 0n && blockNumberOf(chain).then((number) => expirationBlock <= number + 1n),
    ])
    // An old attestation may be by attesters that have since been replaced, so a used nonce comes first.
    if (used) return { status: 'done' }
    if (attested.nonce === ZERO_BYTES32) return waiting(invalidAttestation('has no nonce', retry))
    if (lapsed) {
      const failure = mode === 'survey' ? undefined : await this.#api.reattest(attested.nonce)
      return waiting(failure ? apiFailure(failure, retry) : expired(expirationBlock, retry))
    }
    if (problem) return waiting(invalidAttestation(problem, retry))
    return { status: 'ready', call: { to, data: receiveCall(match.message, match.attestation), from } }
  }

  /** False while its nonce cannot be learnt. */
  async isDone({ message, progress: { call } }: MessageRecord, block: BlockRef): Promise<boolean> {
    if (!this.#on(message.originDomain) || !this.#on(message.destinationDomain)) return false
    const nonce = call ? nonceOf(messageInCall(call.data)) : await this.#learnNonce(message)
    return nonce !== undefined && this.#isUsed(message, nonce, block)
  }

  async judgeGas(): Promise<undefined> {
    return undefined
  }

  explainRevert(_: MessageRecord, data: Hex): Wait {
    return waitAfterRevert(data)
  }

  async describe({ message }: MessageRecord): Promise<Description> {
    const sent = decodeCctpV2Message(message.payload)
    const origin = this.#on(message.originDomain)
    const burn = origin && burnOf(sent, origin)
    const { sourceDomain, destinationDomain, destinationCaller, minFinalityThreshold } = sent
    const header = { sourceDomain, destinationDomain, destinationCaller, minFinalityThreshold }
    if (!burn) return { decoded: { format: 'CCTP v2 message', fields: header } }
    const { burnToken, amount, maxFee, hookData } = burn
    const fields = { ...header, burnToken, amount: `${amount}`, maxFee: `${maxFee}`, hookData }
    return { decoded: { format: 'CCTP v2 burn', fields } }
  }

  async diagnose(chain: ChainDriver): Promise<Diagnosis[]> {
    const own = this.#on(chain.config.domainId)
    return own ? diagnoseCctp(evmChainOf(chain), own, this.#api) : []
  }

  close(): Promise<void> {
    return this.#api.close()
  }

  #chain(domain: number): EvmChain {
    return evmChainOf(this.#network.chain(domain))
  }

  #on(domain: number): Member<CctpChain> | undefined {
    return this.#config.chains.find(({ domainId }) => domainId === domain)
  }

  /** For a chain that is known to have CCTP. */
  #member(domain: number): Member<CctpChain> {
    return this.#on(domain) as Member<CctpChain>
  }

  #find(message: Envelope): Promise<Answer<Match>> {
    const { originDomain } = message
    return this.#attestations.find(message, this.#chain(originDomain), this.#member(originDomain))
  }

  async #learnNonce(message: Envelope): Promise<Hex | undefined> {
    const known = await this.#memos?.get(memoOf(message))
    if (known) return known as Hex
    if (outOfScope(message, 'cctp', this.#config)) return undefined
    const found = await this.#find(message)
    return found.outcome === 'answered' && found.value.status === 'attested'
      ? nonceOf(found.value.message)
      : undefined
  }

  /** The transmitter marks nonce zero as used from the start, so that one proves nothing. */
  async #isUsed(message: Envelope, nonce: Hex, block: BlockRef): Promise<boolean> {
    if (nonce === ZERO_BYTES32) return false
    const chain = this.#chain(message.destinationDomain)
    const { messageTransmitter } = this.#member(message.destinationDomain)
    const used = await view(chain, messageTransmitter, usedNonceCall(nonce), asUint, block)
    if (answered(used, "the transmitter's usedNonces()") === 0n) return false
    await this.#memos?.set(memoOf(message), nonce, NONCE_MEMO_MS)
    return true
  }
}

/** As contracts see it: on Arbitrum that is not the number of the chain's own block. */
async function blockNumberOf(chain: EvmChain): Promise<bigint> {
  const seen = chain.multicall && (await view(chain, chain.multicall, BLOCK_NUMBER, asUint)).value
  return seen ?? BigInt((await chain.latest.get(chain.pollIntervalMs)).number)
}
