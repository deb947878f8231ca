import { type Hex, messageId } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { type Answer, NO_EVM_CALLS } from '@ferry/ism'
import type { Frontier } from '@ferry/merkle'
import { LRUCache } from 'lru-cache'
import type { StarknetChain, ViewResult } from '../../../chains/starknet/chain.ts'
import { ADDRESS_BOUND, callOf, decode, u256 } from '../../../chains/starknet/felts.ts'
import { calldataOf } from '../../../chains/starknet/submitter/invoke.ts'
import { overCalldataLimit, Simulator } from '../../../chains/starknet/submitter/simulator.ts'
import { seenOf } from '../../../chains/starknet/watches.ts'
import type { BlockRef } from '../../../core/block.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'
import type { Preparation, PrepareMode } from '../../../core/protocol.ts'
import type { Call, Envelope, MessageRecord, Obstacle, Wait } from '../../../core/record.ts'
import { RpcError } from '../../../core/rpc-error.ts'
import { watchSignal } from '../../../core/signal-keys.ts'
import type {
  DispatchQuote,
  HyperlaneContracts,
  IsmAccess,
  OutgoingMessage,
  Recipient,
  SignedAnnouncement,
} from '../contracts.ts'
import type { OriginReader } from '../ports.ts'
import { diagnoseContracts, verifyMailbox } from './diagnose.ts'
import { StarknetIsmReader } from './ism-reader.ts'
import { announceCall, indexedContracts, quoteDispatch, readFrontier, storageLocations } from './origin.ts'
import { StarknetRouters } from './routers.ts'
import { isIsmRefusal, noContract, noIsm, waitAfterRevert } from './waits.ts'
import { metadataCall, readAddress, readBool } from './wire.ts'

/** Less than a delivery with no signatures takes. */
const LEAST_L2_GAS = 1_000_000n

/** Hyperlane's Cairo contracts on one Starknet chain. */
export class StarknetHyperlane implements HyperlaneContracts {
  readonly lacksPaymaster = true
  readonly routers: StarknetRouters
  readonly #chain: StarknetChain
  readonly #mailbox: Hex
  readonly #simulator: Simulator
  readonly #lasting = new ReadCache<ViewResult>({
    max: 10_000,
    keeps: (result) => result.ok && result.felts.length <= 2,
  })
  /** By message id: the account that its ISM was just seen to trust. */
  readonly #trusted = new LRUCache<Hex, Hex>({ max: 10_000 })

  constructor(chain: StarknetChain) {
    this.#chain = chain
    this.routers = new StarknetRouters(chain)
    this.#mailbox = chain.config.mailbox
    this.#simulator = new Simulator(chain)
    chain.anyAccount = async () => {
      const owner = await this.#lasting.get('owner', () => chain.view(callOf(this.#mailbox, 'owner')))
      return owner.ok ? decode(owner.felts, readAddress) : undefined
    }
  }

  verify(): Promise<string[]> {
    return verifyMailbox(this.#chain)
  }

  diagnose(): Promise<Diagnosis[]> {
    return diagnoseContracts(this.#chain)
  }

  index({ onAnnouncement }: { onAnnouncement(): void }): void {
    this.#chain.contracts = indexedContracts(this.#chain, onAnnouncement)
  }

  frontier(block: BlockRef): Promise<Frontier | undefined> {
    return readFrontier(this.#chain, block)
  }

  storageLocations(validator: Hex): Promise<Answer<readonly string[]>> {
    return storageLocations(this.#chain, validator)
  }

  async announceCall(announcement: SignedAnnouncement): Promise<Call> {
    return announceCall(this.#chain, announcement)
  }

  originReader(): OriginReader {
    const announcements = { storageLocations: (validator: Hex) => this.storageLocations(validator) }
    return { ...NO_EVM_CALLS, announcements }
  }

  async exchangeRate(): Promise<undefined> {
    return undefined
  }

  quoteDispatch(draft: OutgoingMessage): Promise<DispatchQuote> {
    return quoteDispatch(this.#chain, draft)
  }

  refuseRecipient(recipient: Hex): Obstacle | undefined {
    if (BigInt(recipient) < ADDRESS_BOUND) return undefined
    const detail = `Its recipient, ${recipient}, is too large to be a Starknet address.`
    return { reason: 'bad-recipient', detail, remedy: 'Nothing can: the mailbox refuses it.' }
  }

  async recipient(recipient: Hex): Promise<Recipient> {
    const { domainId } = this.#chain.config
    const call = callOf(this.#mailbox, 'recipient_ism', u256(recipient))
    const result = await this.#chain.view(call)
    const address = result.ok ? decode(result.felts, readAddress) : undefined
    const exists = address !== undefined || (await this.#chain.isDeployed(recipient))
    return {
      missing: exists ? undefined : noContract(domainId, recipient),
      ism: address ? { address } : { wait: noIsm(recipient) },
      ismChanges: () => [watchSignal(domainId, { kind: 'read', ...call, seen: seenOf(result) })],
    }
  }

  async defaultIsm(): Promise<Hex> {
    const ism = await this.#chain.read(callOf(this.#mailbox, 'get_default_ism'), readAddress)
    if (ism) return ism
    throw new RpcError('other', `there is no mailbox on ${this.#chain.name}`)
  }

  async delivered(id: Hex, block: BlockRef): Promise<boolean> {
    return (await this.#chain.read(callOf(this.#mailbox, 'delivered', u256(id)), readBool, block)) ?? false
  }

  ismAccess(message: Hex, mode: PrepareMode): IsmAccess {
    const passesIsm = (metadata: Hex): Promise<boolean> => this.#passesIsm(metadata, message)
    const isms = new StarknetIsmReader(
      { chain: this.#chain, lasting: this.#lasting, passesIsm },
      message,
      mode,
    )
    return { destination: { domain: this.#chain.config.domainId }, isms }
  }

  async processCall({ id, payload }: Envelope, metadata: Hex): Promise<Preparation> {
    const call = { ...metadataCall(this.#mailbox, 'process', metadata, payload), from: this.#trusted.get(id) }
    this.#trusted.delete(id)
    const wait = overCalldataLimit(calldataOf([call], { legacy: false }))
    return wait ? { status: 'waiting', wait } : { status: 'ready', call }
  }

  async leastCost(): Promise<bigint> {
    return LEAST_L2_GAS * (await this.#simulator.head()).prices.l2_gas
  }

  async payableGas(): Promise<undefined> {
    return undefined
  }

  explainRevert(_: MessageRecord, data: Hex): Wait {
    return waitAfterRevert(data)
  }

  /** Any other failure is left for the submitter's own simulation, which gives it the right reason. */
  async #passesIsm(metadata: Hex, message: Hex): Promise<boolean> {
    const call = metadataCall(this.#mailbox, 'process', metadata, message)
    const { signers } = this.#chain.config
    await this.#chain.heads.latest.get(0)
    for (const from of signers.length > 1 ? signers.map(({ address }) => address) : [undefined]) {
      if (from && !(await this.#chain.isDeployed(from))) continue
      const { estimate } = await this.#simulator.together([call], from)
      if (estimate.status === 'reverts' && isIsmRefusal(estimate.data)) continue
      if (from) this.#trusted.set(messageId(message), from)
      return true
    }
    return false
  }
}
