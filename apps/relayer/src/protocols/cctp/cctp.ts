import { bytes32ToAddress, decodeCctpV2Message, ZERO_BYTES32 } from '@ferry/codec'
import type { Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import { evmChainOf } from '../../chains/evm/driver.ts'
import type { CctpChain, CctpConfig, Member } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Diagnosis } from '../../core/diagnosis.ts'
import type { Network } from '../../core/network.ts'
import type { Description, Preparation, PrepareMode, Protocol } from '../../core/protocol.ts'
import { type Envelope, type MessageRecord, Urgency, type Wait } from '../../core/record.ts'
import type { Shared } from '../../store/replicas/shared-state.ts'
import { systemClock } from '../../support/clock.ts'
import { outOfScope } from '../allow-list.ts'
import { answered, asUint, view } from '../views.ts'
import { Attestations, attestationProblem } from './attestations.ts'
import { diagnoseCctp, verifyContracts } from './checks.ts'
import { type Answer, CircleApi } from './circle-api.ts'
import { BLOCK_NUMBER, messageInCall, receiveCall, usedNonceCall } from './contracts.ts'
import { type Match, type Nonce, nonceIn, nonceOf, unknown } from './matching.ts'
import { burnOf, CCTP, cctpSource, withReceipts } from './source.ts'
import {
  apiFailure,
  expired,
  invalidAttestation,
  otherCaller,
  pollDelayMs,
  unattested,
  unchecked,
  waitAfterFastRevert,
  waitAfterRevert,
  waitForCaller,
} from './waits.ts'

/** Long enough to see another's delivery to finality without the API. */
const NONCE_MEMO_MS = 86_400_000
/** The finality threshold from which the transmitter hands a message over as finalized. */
const FINALIZED = 2_000

const waiting = (wait: Wait): Preparation => ({ status: 'waiting', wait })
const isFast = (attested: Hex): boolean => decodeCctpV2Message(attested).finalityThresholdExecuted < FINALIZED
const memoOf = ({ id }: Envelope): string => `cctp-nonce:${id}`

/** Circle's CCTP v2. */
export class Cctp implements Protocol {
  readonly name = CCTP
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
    for (const own of config.chains) {
      const source = cctpSource(own, config.chains)
      const { sources } = evmChainOf(network.find(own.domainId) as ChainDriver)
      // An index has no use for receipts, as they do not name a message's id.
      sources.add(CCTP, shared ? source : withReceipts(source, own, config.chains))
    }
  }

  async verify(chain: ChainDriver): Promise<string[]> {
    const own = this.#on(chain.config.domainId)
    return own ? verifyContracts(evmChainOf(chain), own) : []
  }

  async prepare(record: MessageRecord, mode: PrepareMode): Promise<Preparation> {
    const { message, seenAt, progress } = record
    const obstacle = outOfScope(message, 'cctp', this.#config)
    if (obstacle) return { status: 'skipped', obstacle: unchecked(obstacle) }
    const chain = this.#chain(message.destinationDomain)
    const { destinationCaller } = decodeCctpV2Message(message.payload)
    const caller = bytes32ToAddress(destinationCaller)
    const from = this.#network
      .signers(message.destinationDomain)
      .find(({ address }) => address === caller)?.address
    if (destinationCaller !== ZERO_BYTES32 && !from)
      return this.#follow(record, caller ?? destinationCaller, mode)

    const retry = pollDelayMs(this.#api.pollMs, systemClock.now() - seenAt, Math.random())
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
    // Its recipient may take only finalized messages. The revert may have another cause, so it is still tried.
    if (isFast(match.message) && progress.revert !== undefined && mode !== 'survey')
      await this.#api.reattest(attested.nonce)
    return { status: 'ready', call: { to, data: receiveCall(match.message, match.attestation), from } }
  }

  async isDone(record: MessageRecord, block: BlockRef): Promise<boolean | undefined> {
    const found = await this.#learnNonce(record)
    if (found.status === 'unknown') return undefined
    return found.status === 'known' && this.#isUsed(record.message, found.nonce, block)
  }

  async whyUnknown(record: MessageRecord): Promise<string | undefined> {
    const found = await this.#learnNonce(record)
    return found.status === 'unknown' ? found.reason : undefined
  }

  /** `MessageReceived` names Circle's nonce, which only the API ties to a message. */
  async receiptId(record: MessageRecord): Promise<Hex | undefined> {
    const found = await this.#learnNonce(record)
    return found.status === 'known' ? found.nonce : undefined
  }

  async judgeGas(): Promise<undefined> {
    return undefined
  }

  explainRevert({ seenAt, progress: { call } }: MessageRecord, data: Hex): Wait {
    if (!call || !isFast(messageInCall(call.data))) return waitAfterRevert(data)
    return waitAfterFastRevert(data, this.#api.pollMs, systemClock.now() - seenAt, Math.random())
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

  /** Looks for the delivery of a message that only `caller` may deliver. */
  async #follow(record: MessageRecord, caller: Hex, mode: PrepareMode): Promise<Preparation> {
    const { message, seenAt, urgency } = record
    // A burn that has only just happened is not attested yet, so the API is spared that request.
    const isNew = mode === 'quick' && urgency === Urgency.fresh
    const found = isNew ? undefined : await this.#learnNonce(record)
    if (found?.status === 'known') {
      if (await this.#isUsed(message, found.nonce, 'latest')) return { status: 'done' }
      await this.#memos?.set(memoOf(message), found.nonce, NONCE_MEMO_MS)
    }
    const ageMs = systemClock.now() - seenAt
    const obstacle = otherCaller(caller, found?.status === 'unknown' ? found.reason : undefined)
    // A command with no Redis follows nothing.
    const wait = this.#memos && waitForCaller(obstacle, this.#api.pollMs, ageMs, Math.random())
    return wait ? waiting(wait) : { status: 'skipped', obstacle }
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

  async #learnNonce({ message, progress: { call } }: MessageRecord): Promise<Nonce> {
    if (!this.#on(message.originDomain) || !this.#on(message.destinationDomain))
      return unknown('One of its chains has no cctp settings.')
    const known = call ? nonceOf(messageInCall(call.data)) : await this.#memos?.get(memoOf(message))
    if (known) return { status: 'known', nonce: known as Hex }
    if (outOfScope(message, 'cctp', this.#config))
      return unknown("It is not on cctp.allowList, so Circle's API is not asked for its nonce.")
    return nonceIn(await this.#find(message))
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
