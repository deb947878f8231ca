import { byteLength, decodeMessage } from '@ferry/codec'
import {
  type BuilderRegistry,
  type CheckpointWake,
  type ClosableFetch,
  createGuardedFetch,
  type OriginPorts,
} from '@ferry/ism'
import { LRUCache } from 'lru-cache'
import type { Address, Hex } from 'viem'
import type { Chain } from '../../chains/evm/chain.ts'
import { RpcError } from '../../chains/evm/error-wordings.ts'
import { describeRevert } from '../../chains/evm/revert.ts'
import type { BlockRef, CallResult, Log } from '../../chains/evm/types.ts'
import { numberAt, sliceBytes } from '../../chains/evm/words.ts'
import type { Environment } from '../../config/overrides.ts'
import type { Config, GasPolicy } from '../../config/types.ts'
import type { Events } from '../../core/events.ts'
import type { Network } from '../../core/network.ts'
import { rulesChange } from '../../core/policy/filters.ts'
import type {
  CallOutcome,
  Description,
  Diagnosis,
  LogSource,
  Preparation,
  PrepareMode,
  Protocol,
} from '../../core/protocol.ts'
import { bodyOf, type MessageRecord, type Signal, type Wait } from '../../core/record.ts'
import { watchSignal } from '../../core/signal-keys.ts'
import type { Controls } from '../../store/controls.ts'
import { readBody } from '../formats/read.ts'
import { diagnoseDefaultIsm } from './diagnose-ism.ts'
import { deliveredCall, processCall, recipientIsmCall, TOPICS } from './evm/abi.ts'
import { diagnoseContracts } from './evm/diagnose-contracts.ts'
import { CONTRACT_ERRORS } from './evm/errors.ts'
import { executionGas } from './evm/nitro.ts'
import { HYPERLANE, hyperlaneSource } from './evm/source.ts'
import { verifyMailbox } from './evm/verify.ts'
import { leafOf, paymentsOf } from './facts.ts'
import { describePayments, policyFor, shortfall } from './gas-policy.ts'
import { destinationPorts, originPorts, type TreeView } from './ports.ts'
import { LATEST_LEAF, noCode, unreadableIsm, waitAfterRevert, waitFor } from './waits.ts'

const HAS_CODE_MS = 3_600_000
const NO_CODE_MS = 1_000
const EVM_ADDRESS_PADDING = `0x${'00'.repeat(12)}`

export interface HyperlaneOptions {
  config: Config
  network: Network
  builders: BuilderRegistry
  env: Environment
  tree(domain: number): TreeView
  controls(): Controls
  events?: Events
}

export class Hyperlane implements Protocol {
  readonly name = HYPERLANE
  readonly #options: HyperlaneOptions
  readonly #fetch: ClosableFetch
  readonly #origins = new Map<number, OriginPorts>()
  readonly #hasCode = new LRUCache<string, Promise<boolean>>({ max: 10_000, ttl: HAS_CODE_MS })

  constructor(options: HyperlaneOptions) {
    this.#options = options
    this.#fetch = createGuardedFetch({ allowPrivate: options.config.allowPrivateGateways })
  }

  verify(chain: Chain): Promise<string[]> {
    return verifyMailbox(chain)
  }

  source(chain: Chain): LogSource {
    const onAnnouncement = (): void => this.#origins.get(chain.config.domainId)?.validators.forgetLocations()
    return hyperlaneSource(chain, this.#options.config.igpIndexingEnabled, onAnnouncement)
  }

  async prepare(record: MessageRecord, mode: PrepareMode): Promise<Preparation> {
    const { message } = record
    if (!message.recipient.startsWith(EVM_ADDRESS_PADDING)) {
      const detail = `Its recipient, ${message.recipient}, is not an EVM address.`
      return {
        status: 'skipped',
        obstacle: { reason: 'bad-recipient', detail, remedy: 'Nothing can: the mailbox refuses it.' },
      }
    }
    const chain = this.#destination(record)
    const recipient: Address = sliceBytes(message.recipient, 12, 20)
    const [done, ism, hasCode] = await Promise.all([
      this.isDone(record, 'latest'),
      chain.read(chain.config.mailbox, recipientIsmCall(recipient)),
      this.#recipientHasCode(chain, recipient, record.wokenBy === 'signal'),
    ])
    const build = (): Promise<Preparation> => this.#build(record, recipient, ism, mode)
    if (done) {
      // A delivery is a fact, whether or not its ISM can still be resolved.
      const surveyed = mode === 'survey' ? await build().catch(() => undefined) : undefined
      return { status: 'done', tree: surveyed?.tree }
    }
    const wait = hasCode ? this.#paymentWait(record, 0) : noCode(chain.config.domainId, recipient)
    if (!wait) return build()
    if (mode !== 'survey') return { status: 'waiting', wait }
    const built = await build()
    const call = hasCode && built.status === 'ready' ? built.call : undefined
    return { status: 'waiting', wait, call, tree: built.tree }
  }

  async isDone(record: MessageRecord, block: BlockRef): Promise<boolean> {
    const chain = this.#destination(record)
    const { success, data } = await chain.read(chain.config.mailbox, deliveredCall(record.message.id), block)
    if (!success) throw new RpcError('other', `the mailbox's delivered() reverted on ${chain.name}`)
    return data !== '0x' && numberAt(data, 0) === 1
  }

  async judgeGas(record: MessageRecord, gas: number): Promise<Wait | undefined> {
    const wait = this.#paymentWait(record, gas)
    const chain = this.#destination(record)
    const { call } = record.progress
    if (!wait || !call || chain.config.technicalStack !== 'arbitrumnitro') return wait
    return this.#paymentWait(record, (await executionGas(chain, call)) ?? gas)
  }

  explainRevert(record: MessageRecord, data: Hex): Wait {
    return waitAfterRevert(record, data, Date.now())
  }

  revertText(data: Hex): string {
    return describeRevert(data, CONTRACT_ERRORS)
  }

  outcome(record: MessageRecord, logs: readonly Log[]): CallOutcome {
    const { mailbox } = this.#destination(record).config
    const processed = ({ address, topics }: Log): boolean =>
      topics[1] === record.message.id && topics[0] === TOPICS.processId && address === mailbox
    return logs.some(processed) ? 'delivered' : 'failed'
  }

  level(domain: number, query: unknown): Promise<number> {
    if (query === LATEST_LEAF) return this.origin(domain).latestLeafIndex()
    return this.origin(domain).validators.quorumIndex(query as Pick<CheckpointWake, 'validators' | 'weight'>)
  }

  async describe(record: MessageRecord, gas: number | undefined): Promise<Description> {
    const { spent, delivery } = record.progress
    // Once it is delivered, what was spent includes the delivery, which `gas` already stands for.
    const wasted = delivery ? 0 : spent.gas
    const body = readBody(bodyOf(record.message))
    return {
      decoded: body && { format: body.format, fields: body.fields },
      payment: describePayments(this.policy(record), paymentsOf(record), wasted, gas),
    }
  }

  async diagnose(destination: Chain): Promise<Diagnosis[]> {
    const { network, builders } = this.#options
    const ports = destinationPorts(destination, network.signers(destination.config.domainId))
    const origins = network.chains.filter(
      (chain) => chain !== destination && !network.problem(chain.config.domainId),
    )
    const pathways = origins.map((origin) =>
      diagnoseDefaultIsm({
        origin,
        destination,
        originPorts: this.origin(origin.config.domainId),
        destinationPorts: ports,
        builders,
      }),
    )
    return (await Promise.all([diagnoseContracts(destination), ...pathways])).flat()
  }

  /** The gas policy that applies to a message; `undefined` when none does, which holds it. */
  policy({ message }: Pick<MessageRecord, 'message'>): GasPolicy | undefined {
    const { config, controls } = this.#options
    return policyFor(message, [...controls().gasRules, ...config.gasPaymentEnforcement])
  }

  origin(domain: number): OriginPorts {
    const { network, config, env, events, tree } = this.#options
    const ports =
      this.#origins.get(domain) ??
      originPorts(network.chain(domain), {
        tree: tree(domain),
        allowLocal: config.allowLocalCheckpointSyncers,
        env,
        events,
      })
    this.#origins.set(domain, ports)
    return ports
  }

  async close(): Promise<void> {
    await Promise.all([
      this.#fetch.close(),
      ...[...this.#origins.values()].map(({ validators }) => validators.close()),
    ])
  }

  #destination({ message }: MessageRecord): Chain {
    return this.#options.network.chain(message.destinationDomain)
  }

  /** `ism` is the mailbox's answer on which ISM the recipient uses. */
  async #build(
    record: MessageRecord,
    recipient: Address,
    ism: CallResult,
    mode: PrepareMode,
  ): Promise<Preparation> {
    const { message } = record
    const { network, builders } = this.#options
    const chain = this.#destination(record)
    const { mailbox, domainId } = chain.config
    const ismChanges = (): Signal =>
      watchSignal(domainId, { kind: 'read', to: mailbox, data: recipientIsmCall(recipient), seen: ism.data })
    if (!ism.success || byteLength(ism.data) !== 32)
      return { status: 'waiting', wait: { ...unreadableIsm(recipient), signals: [ismChanges()] } }
    const result = await builders.build(sliceBytes(ism.data, 12, 20), {
      message: decodeMessage(message.payload),
      messageBytes: message.payload,
      messageId: message.id,
      originTransaction: message.transaction,
      leafIndex: leafOf(record)?.index,
      origin: this.origin(message.originDomain),
      destination: destinationPorts(chain, network.signers(domainId)),
      fetch: this.#fetch,
      mode,
    })
    const { tree } = result
    if (result.status === 'ready') {
      const call = { to: mailbox, data: processCall(result.metadata, message.payload), from: result.sender }
      return { status: 'ready', call, tree }
    }
    const wait = waitFor(result, message)
    return { status: 'waiting', wait: { ...wait, signals: [...(wait.signals ?? []), ismChanges()] }, tree }
  }

  /** A payment is a fact and a new rule is a signal, so only an estimate, which may fall, needs a timer. */
  #paymentWait(record: MessageRecord, gas: number): Wait | undefined {
    const obstacle = shortfall(this.policy(record), paymentsOf(record), record.progress.spent.gas, gas)
    const signals = [rulesChange(this.#options.controls())]
    return (
      obstacle && { ...obstacle, signals, retry: gas > 0 ? 'rarely' : 'never', gasNeeded: gas || undefined }
    )
  }

  /** Messages to one recipient share a call. `justDeployed` distrusts a remembered "no". */
  async #recipientHasCode(chain: Chain, recipient: Address, justDeployed: boolean): Promise<boolean> {
    const key = `${chain.name}${recipient}`
    if (justDeployed && this.#hasCode.getRemainingTTL(key) <= NO_CODE_MS) this.#hasCode.delete(key)
    const known = this.#hasCode.get(key)
    if (known) return known
    const answer = chain.hasCode(recipient)
    this.#hasCode.set(key, answer)
    answer.then(
      (hasCode) => hasCode || this.#hasCode.set(key, Promise.resolve(false), { ttl: NO_CODE_MS }),
      () => this.#hasCode.delete(key),
    )
    return answer
  }
}
