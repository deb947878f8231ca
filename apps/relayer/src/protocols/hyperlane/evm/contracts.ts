import type { Hex } from '@ferry/codec'
import { byteLength, bytes32ToAddress, numberAt, sliceBytes, wordAt } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { type Answer, type ChainReader, evmStorageLocations } from '@ferry/ism'
import type { Frontier } from '@ferry/merkle'
import { type Address, encodeFunctionData, parseAbi } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { describeRevert } from '../../../chains/evm/revert.ts'
import { overByteLimitOf } from '../../../chains/evm/submitter/quoter.ts'
import { ZERO_ADDRESS } from '../../../config/literals.ts'
import type { BlockRef } from '../../../core/block.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import type { Preparation } from '../../../core/protocol.ts'
import type { Call, Envelope, MessageRecord, Obstacle, Wait } from '../../../core/record.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import { watchSignal } from '../../../core/signal-keys.ts'
import { systemClock } from '../../../support/clock.ts'
import { bigMin } from '../../../support/numbers.ts'
import type {
  DispatchQuote,
  ExchangeRate,
  HyperlaneContracts,
  IndexOptions,
  IsmAccess,
  OutgoingMessage,
  Recipient,
  SignedAnnouncement,
} from '../contracts.ts'
import { paymastersOf } from '../gas-policy.ts'
import { HYPERLANE } from '../names.ts'
import { DEFAULT_ISM, deliveredCall, exchangeRateCall, processCall, recipientIsmCall } from './abi.ts'
import { diagnoseContracts, verifyMailbox } from './diagnose.ts'
import { quoteDispatch } from './dispatch.ts'
import { CONTRACT_ERRORS } from './errors.ts'
import { executionGas } from './nitro.ts'
import { EvmPaymasters } from './paymaster.ts'
import { destinationPorts, readerOf } from './ports.ts'
import { ReadAhead } from './read-ahead.ts'
import { EvmRouters } from './routers.ts'
import { hyperlaneSource, readFrontier } from './source.ts'
import { noCode, unreadableIsm, waitAfterRevert } from './waits.ts'

const HAS_CODE_MS = 3_600_000
/** InterchainGasPaymaster.sol: TOKEN_EXCHANGE_RATE_SCALE. */
const RATE_SCALE = 10n ** 10n
const BARE_TRANSACTION_GAS = 21_000n

/** Hyperlane's Solidity contracts on one EVM chain. */
export class EvmHyperlane implements HyperlaneContracts {
  readonly lacksPaymaster: boolean
  readonly paymasters: EvmPaymasters
  readonly routers: EvmRouters
  readonly #chain: EvmChain
  readonly #hasCode = new ReadCache<boolean>({ max: 10_000, ttl: HAS_CODE_MS, keeps: (hasCode) => hasCode })
  readonly #readAhead = new ReadAhead((to, data) => this.#chain.read(to, data))

  constructor(chain: EvmChain) {
    this.#chain = chain
    this.paymasters = new EvmPaymasters(chain)
    this.routers = new EvmRouters(chain)
    this.lacksPaymaster = chain.config.interchainGasPaymaster === ZERO_ADDRESS
  }

  verify(): Promise<string[]> {
    return verifyMailbox(this.#chain)
  }

  diagnose(): Promise<Diagnosis[]> {
    return diagnoseContracts(this.#chain)
  }

  index(options: IndexOptions): void {
    this.#chain.sources.add(HYPERLANE, hyperlaneSource(this.#chain, options))
  }

  frontier(block: BlockRef): Promise<Frontier | undefined> {
    return readFrontier(this.#chain, block)
  }

  storageLocations(validator: Hex): Promise<Answer<readonly string[]>> {
    return evmStorageLocations(this.originReader(), this.#chain.config.validatorAnnounce).storageLocations(
      validator,
    )
  }

  async announceCall({ validator, location, signature }: SignedAnnouncement): Promise<Call> {
    const abi = parseAbi(['function announce(address validator, string location, bytes signature)'])
    const data = encodeFunctionData({ abi, args: [validator, location, signature] })
    return { to: this.#chain.config.validatorAnnounce, data }
  }

  originReader(): ChainReader {
    return readerOf(this.#chain, undefined)
  }

  quoteDispatch(draft: OutgoingMessage, from: Hex | undefined): Promise<DispatchQuote> {
    return quoteDispatch(this.#chain, draft, from ?? ZERO_ADDRESS)
  }

  /** The paymaster reverts for a destination that has no oracle. */
  async exchangeRate(destination: number): Promise<ExchangeRate | undefined> {
    for (const paymaster of paymastersOf(this.#chain.config)) {
      const { success, data } = await this.#chain.read(paymaster, exchangeRateCall(destination))
      const rate = success && byteLength(data) >= 64 ? BigInt(wordAt(data, 0)) : 0n
      if (rate > 0n) return { origin: rate, destination: RATE_SCALE, gasPrice: BigInt(wordAt(data, 32)) }
    }
    return undefined
  }

  refuseRecipient(recipient: Hex): Obstacle | undefined {
    if (bytes32ToAddress(recipient)) return undefined
    const detail = `Its recipient, ${recipient}, is not an EVM address.`
    return { reason: 'bad-recipient', detail, remedy: 'Nothing can: the mailbox refuses it.' }
  }

  async recipient(recipient: Hex): Promise<Recipient> {
    const { mailbox, domainId } = this.#chain.config
    const address: Address = sliceBytes(recipient, 12, 20)
    const call = recipientIsmCall(address)
    const [{ success, data }, hasCode] = await Promise.all([
      this.#chain.read(mailbox, call, 'latest', address),
      this.#hasCode.get(address, () => this.#chain.hasCode(address)),
    ])
    return {
      missing: hasCode ? undefined : noCode(domainId, address),
      ism:
        success && byteLength(data) === 32
          ? { address: sliceBytes(data, 12, 20) }
          : { wait: unreadableIsm(address) },
      ismChanges: () => [watchSignal(domainId, { kind: 'read', to: mailbox, data: call, seen: data })],
    }
  }

  async defaultIsm(): Promise<Hex> {
    const { success, data } = await this.#chain.read(this.#chain.config.mailbox, DEFAULT_ISM)
    if (!success) throw new RpcError('other', `the mailbox's defaultIsm() reverted on ${this.#chain.name}`)
    return sliceBytes(data, 12, 20)
  }

  async delivered(id: Hex, block: BlockRef): Promise<boolean> {
    const { success, data } = await this.#chain.read(this.#chain.config.mailbox, deliveredCall(id), block)
    if (!success) throw new RpcError('other', `the mailbox's delivered() reverted on ${this.#chain.name}`)
    return data !== '0x' && numberAt(data, 0) === 1
  }

  ismAccess(): IsmAccess {
    return { destination: destinationPorts(this.#chain) }
  }

  readAhead(message: Envelope): IsmAccess | undefined {
    if (!this.#chain.multicall) return undefined
    return { destination: { ...destinationPorts(this.#chain), read: this.#readAhead.begin(message) } }
  }

  async processCall({ payload }: Envelope, metadata: Hex, from: Hex | undefined): Promise<Preparation> {
    const { config } = this.#chain
    const call = { to: config.mailbox, data: processCall(metadata, payload), from }
    // A ready record stores its call, and a gateway chooses the size of that.
    const wait = overByteLimitOf(call, config)
    return wait ? { status: 'waiting', wait } : { status: 'ready', call }
  }

  async leastCost(): Promise<bigint> {
    const { gasPrice, maxFeePerGas, gasPriceCap } = this.#chain.config.transactionOverrides
    const price = gasPrice ?? (await this.#chain.suggestedPrice('eth_gasPrice'))
    return BARE_TRANSACTION_GAS * bigMin(price, maxFeePerGas, gasPriceCap)
  }

  async payableGas(call: Call): Promise<number | undefined> {
    return this.#chain.config.technicalStack === 'arbitrumnitro' ? executionGas(this.#chain, call) : undefined
  }

  explainRevert(record: MessageRecord, data: Hex): Wait {
    return waitAfterRevert(record, data, systemClock.now())
  }

  revertText(data: Hex): string {
    return describeRevert(data, CONTRACT_ERRORS)
  }
}
