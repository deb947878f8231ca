import { byteLength, decodeMessage, isHex } from '@ferry/codec'
import {
  type BuilderRegistry,
  type CheckpointWake,
  type ClosableFetch,
  createGuardedFetch,
  type OriginPorts,
} from '@ferry/ism'
import type { Hex } from 'viem'
import type { RoutePath } from '../../config/network/known-routes.ts'
import type { Config, Environment } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { type ChainIds, idsOf } from '../../core/chain-ids.ts'
import type { Controls } from '../../core/controls.ts'
import type { Diagnosis } from '../../core/diagnosis.ts'
import type { Events } from '../../core/events.ts'
import type { Paymasters } from '../../core/income/paymaster.ts'
import type { Network } from '../../core/network.ts'
import { NOT_IN_ROUTES, placeInRoutes } from '../../core/policy/filters.ts'
import type { Description, Preparation, PrepareMode, Protocol } from '../../core/protocol.ts'
import { bodyOf, COMPLETION_FACT, type MessageRecord, type Wait } from '../../core/record.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import type { HyperlaneContracts, IsmAccess, Recipient } from './contracts.ts'
import { checkDefaultIsm, type Pathway, ValidatorSurvey } from './diagnose-ism.ts'
import type { Payments } from './facts.ts'
import { leafOf, paymentsOf } from './facts.ts'
import { GasEnforcement } from './gas-enforcement.ts'
import { paymastersOf } from './gas-policy.ts'
import { BuildMeter, withIsmsShown } from './ism-builds.ts'
import { HYPERLANE } from './names.ts'
import { originPorts, type TreeView } from './ports.ts'
import { Companions } from './routes/companions.ts'
import { diagnoseLeg } from './routes/diagnose-leg.ts'
import { LATEST_LEAF, waitFor } from './waits.ts'

export interface HyperlaneOptions {
  config: Config
  network: Network
  /** Each chain's contracts, by domain id. */
  hyperlane: ReadonlyMap<number, HyperlaneContracts>
  builders: BuilderRegistry
  env: Environment
  tree(domain: number): TreeView
  controls(): Controls
  events?: Events
  /** The one that a reload replaces. What it knows of the validators of chains that stay is taken over. */
  predecessor?: Protocol
}

/** A token transfer's body names an account on the destination. */
function withRecipientShown(fields: Record<string, unknown>, ids: ChainIds): Record<string, unknown> {
  return isHex(fields.recipient, 32) ? { ...fields, recipient: ids.showAccount(fields.recipient) } : fields
}

export class Hyperlane implements Protocol {
  readonly name = HYPERLANE
  readonly #options: HyperlaneOptions
  readonly #fetch: ClosableFetch
  readonly #gas: GasEnforcement
  readonly #companions: Companions
  readonly #surveys = new Map<number, ValidatorSurvey>()
  readonly #origins = new Map<number, OriginPorts>()
  /** The origins that its successor now has, and will close. */
  readonly #handedOver = new Set<OriginPorts>()

  constructor({ predecessor, ...options }: HyperlaneOptions) {
    this.#options = options
    if (predecessor instanceof Hyperlane) this.#takeOver(predecessor)
    this.#fetch = createGuardedFetch({ allowPrivate: options.config.allowPrivateGateways })
    this.#gas = new GasEnforcement({ ...options, contracts: (domain) => this.#joined(domain) })
    this.#companions = new Companions(
      options.config.warpRoutes ?? [],
      (domain) => this.#joined(domain).routers,
    )
    for (const [domain, contracts] of options.hyperlane)
      contracts.index({
        payments: options.config.igpIndexingEnabled,
        onAnnouncement: () => this.#origins.get(domain)?.validators.forgetLocations(),
      })
  }

  verify(chain: ChainDriver): Promise<string[]> {
    return this.#contracts(chain.config.domainId).verify()
  }

  async prepare(record: MessageRecord, mode: PrepareMode): Promise<Preparation> {
    const { message } = record
    const obstacle = this.#contracts(message.destinationDomain).refuseRecipient(message.recipient)
    if (obstacle) return { status: 'skipped', obstacle }
    if (await this.#isOutsideRoutes(record)) return { status: 'skipped', obstacle: NOT_IN_ROUTES }
    if (mode === 'survey') return this.#survey(record)
    const contracts = this.#joined(message.destinationDomain)
    if (COMPLETION_FACT in record.facts && (await this.isDone(record, 'latest'))) return { status: 'done' }
    // Payment comes first, so that an unpaid message costs no read of its recipient, and no watch on it.
    const unpaid = this.#gas.unpaid(record) ?? (await this.#gas.belowLeastCost(record))
    if (unpaid) {
      // Since it was last held for this, a delivery by someone else would have been logged.
      const isHeldAgain =
        record.progress.timeline.at(-1)?.reason === unpaid.reason && record.wokenBy === 'timer'
      const done = !isHeldAgain && (await this.isDone(record, 'latest'))
      return done ? { status: 'done' } : { status: 'waiting', wait: unpaid }
    }
    const access = mode === 'quick' ? contracts.readAhead?.(message) : undefined
    const [done, recipient] = await Promise.all([
      this.isDone(record, 'latest'),
      contracts.recipient(message.recipient, mode),
    ])
    if (done) return { status: 'done' }
    if (recipient.missing) return { status: 'waiting', wait: recipient.missing }
    return this.#build(record, recipient, mode, access)
  }

  async isDone({ message }: MessageRecord, block: BlockRef): Promise<boolean> {
    return this.#joined(message.destinationDomain).delivered(message.id, block)
  }

  judgeGas(record: MessageRecord, gas: number, cost?: bigint): Promise<Wait | undefined> {
    return this.#gas.judge(record, gas, cost)
  }

  explainRevert(record: MessageRecord, data: Hex): Wait {
    return this.#contracts(record.message.destinationDomain).explainRevert(record, data)
  }

  revertText(data: Hex, destination: number): string | undefined {
    return this.#options.hyperlane.get(destination)?.revertText?.(data)
  }

  paymasters({ config }: ChainDriver): Paymasters | undefined {
    const accounts = paymastersOf(config)
    const reader = this.#options.hyperlane.get(config.domainId)?.paymasters
    return reader && accounts.length > 0 ? { accounts, reader } : undefined
  }

  paid(record: MessageRecord): Payments {
    return paymentsOf(record)
  }

  level(domain: number, query: unknown): Promise<number> {
    if (query === LATEST_LEAF) return this.origin(domain).latestLeafIndex()
    const { validators, ignoreReorgReports } = this.origin(domain)
    const wake = query as Pick<CheckpointWake, 'validators' | 'weight'>
    return ignoreReorgReports ? validators.quorumIndex(wake) : validators.level(wake)
  }

  async describe(record: MessageRecord, gas: number | undefined): Promise<Description> {
    // The formats' schemas are slow to load, and relaying needs none of them.
    const { readBody } = await import('../formats/read.ts')
    const body = readBody(bodyOf(record.message))
    return {
      decoded: body && {
        format: body.format,
        fields: withRecipientShown(body.fields, this.#ids(record.message.destinationDomain)),
      },
      payment: this.#gas.describe(record, gas),
    }
  }

  async diagnose(destination: ChainDriver): Promise<Diagnosis[]> {
    const { network, config } = this.#options
    const contracts = this.#contracts(destination.config.domainId)
    const origins = network.chains.filter(
      (chain) => chain !== destination && !network.problem(chain.config.domainId),
    )
    // Where only routes are relayed, each leg's check covers the ISM that it uses.
    const pathways = config.warpRoutes
      ? []
      : origins.map(async (origin) => (await checkDefaultIsm(this.pathway(origin, destination))).diagnoses)
    return (
      await Promise.all([contracts.diagnose(), this.#gas.diagnose(destination.config), ...pathways])
    ).flat()
  }

  async diagnoseLeg(path: RoutePath): Promise<Diagnosis[]> {
    const { network, config, controls } = this.#options
    const pathway = this.pathway(network.chain(path.from.domain), network.chain(path.to.domain))
    return diagnoseLeg(pathway, path, [...controls().gasRules, ...config.gasPaymentEnforcement])
  }

  origin(domain: number): OriginPorts {
    const { network, config, env, events, tree } = this.#options
    const ports =
      this.#origins.get(domain) ??
      originPorts(network.chain(domain), this.#contracts(domain).originReader(), {
        tree: tree(domain),
        allowLocal: config.allowLocalCheckpointSyncers,
        env,
        events,
      })
    this.#origins.set(domain, ports)
    return ports
  }

  async close(): Promise<void> {
    const own = [...this.#origins.values()].filter((ports) => !this.#handedOver.has(ports))
    await Promise.all([this.#fetch.close(), ...own.map(({ validators }) => validators.close())])
  }

  #takeOver(predecessor: Hyperlane): void {
    for (const [domain, ports] of predecessor.#origins) {
      if (this.#options.hyperlane.get(domain) !== predecessor.#options.hyperlane.get(domain)) continue
      this.#origins.set(domain, ports)
      predecessor.#handedOver.add(ports)
    }
  }

  /** The filters let through what only looks like a companion message. */
  async #isOutsideRoutes(record: MessageRecord): Promise<boolean> {
    const { warpRoutes } = this.#options.config
    if (!warpRoutes || placeInRoutes(record.message, warpRoutes) !== 'possible-companion') return false
    return !(await this.#companions.includes(record))
  }

  /** All that it takes to check an ISM or a leg between two chains that have joined. */
  pathway(origin: ChainDriver, destination: ChainDriver): Pathway {
    const domain = origin.config.domainId
    const [originPorts, originContracts] = [this.origin(domain), this.#contracts(domain)]
    const survey =
      this.#surveys.get(domain) ?? new ValidatorSurvey(origin, originContracts, originPorts.validators)
    this.#surveys.set(domain, survey)
    const destinationContracts = this.#contracts(destination.config.domainId)
    const { builders } = this.#options
    return { origin, destination, originPorts, originContracts, destinationContracts, builders, survey }
  }

  #ids(domain: number): ChainIds {
    return idsOf(this.#options.network, domain)
  }

  #contracts(domain: number): HyperlaneContracts {
    const contracts = this.#options.hyperlane.get(domain)
    if (!contracts) throw new RpcError('unavailable', `domain ${domain} is not configured`)
    return contracts
  }

  /** Throws as an unreachable chain would while the chain has not joined. */
  #joined(domain: number): HyperlaneContracts {
    return this.#contracts(this.#options.network.chain(domain).config.domainId)
  }

  /** Resolves the ISM whatever else holds the message, and even if it is delivered. */
  async #survey(record: MessageRecord): Promise<Preparation> {
    const { message } = record
    const contracts = this.#joined(message.destinationDomain)
    const [done, recipient] = await Promise.all([
      this.isDone(record, 'latest'),
      contracts.recipient(message.recipient, 'survey'),
    ])
    const building = this.#build(record, recipient, 'survey')
    // A delivery is a fact, whether or not its ISM can still be resolved.
    if (done) {
      const ifUndelivered = await building.catch(() => undefined)
      return { status: 'done', tree: ifUndelivered?.tree, ifUndelivered }
    }
    const [built, unpaid] = await Promise.all([building, this.#gas.explainUnpaid(record)])
    const wait = unpaid ?? recipient.missing
    if (!wait) return built
    const call = !recipient.missing && built.status === 'ready' ? built.call : undefined
    return { status: 'waiting', wait, call, tree: built.tree }
  }

  async #build(
    record: MessageRecord,
    { ism, ismChanges }: Recipient,
    mode: PrepareMode,
    access?: IsmAccess,
  ): Promise<Preparation> {
    const { message } = record
    const contracts = this.#joined(message.destinationDomain)
    if ('wait' in ism) return { status: 'waiting', wait: { ...ism.wait, signals: ismChanges() } }
    const meter = new BuildMeter()
    const built = await this.#options.builders.build(ism.address, {
      message: decodeMessage(message.payload),
      messageBytes: message.payload,
      messageId: message.id,
      originTransaction: message.transaction,
      leafIndex: leafOf(record)?.index,
      origin: this.origin(message.originDomain),
      ...meter.access(access ?? contracts.ismAccess(message.payload, mode)),
      fetch: meter.fetch(this.#fetch),
      ageMs: systemClock.now() - record.seenAt,
      mode,
    })
    const result = withIsmsShown(built, this.#ids(message.destinationDomain))
    const measured = { tree: result.tree, costMs: meter.costMs(result.tree, byteLength(message.payload)) }
    if (result.status === 'ready')
      return { ...(await contracts.processCall(message, result.metadata, result.sender, mode)), ...measured }
    const wait = waitFor(result, message)
    return {
      status: 'waiting',
      wait: { ...wait, signals: [...(wait.signals ?? []), ...ismChanges()] },
      ...measured,
    }
  }
}
