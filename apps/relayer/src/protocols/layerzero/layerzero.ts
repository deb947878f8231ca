import { decodeLzPacket } from '@ferry/codec'
import type { Hex } from 'viem'
import { evmChainOf } from '../../chains/evm/driver.ts'
import type { Log } from '../../chains/evm/types.ts'
import type { LayerZeroConfig } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Controls } from '../../core/controls.ts'
import { type Diagnosis, warning } from '../../core/diagnosis.ts'
import type { Network } from '../../core/network.ts'
import { rulesChange } from '../../core/policy/filters.ts'
import type { Description, Preparation, PrepareMode, Protocol } from '../../core/protocol.ts'
import type { MessageRecord, Wait } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { CallOutcome } from '../../core/sending/send-gate.ts'
import type { Shared } from '../../store/replicas/shared-state.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import { outOfScope } from '../allow-list.ts'
import { asUint, view } from '../views.ts'
import { claimValue } from './budget.ts'
import { calldata } from './contracts.ts'
import { demandsOf, totalValue } from './demands.ts'
import { diagnoseDestination, diagnosePacket } from './diagnose.ts'
import type { Facts } from './facts.ts'
import { type Packet, packetOf } from './packet.ts'
import type { End } from './pathway.ts'
import { type EndpointSource, endpointSource, LAYERZERO, type PacketEnvelope } from './source.ts'
import { isDelivered, isSettled, prepareStep } from './steps.ts'
import { FactSearch } from './unindexed.ts'
import { BAD_RECIPIENT, revertText, skipped, waitAfterRevert } from './waits.ts'

export interface LayerZeroPorts {
  network: Network
  controls(): Controls
  /** Unset in a command that has no index. */
  shared: Shared | undefined
}

interface Site extends Omit<End, 'app'> {
  source: EndpointSource
}

/** LayerZero V2 between EVM chains. */
export class LayerZero implements Protocol {
  readonly name = LAYERZERO
  readonly revertText = revertText
  readonly #config: LayerZeroConfig
  readonly #ports: LayerZeroPorts
  readonly #sites: Map<number, Site>
  readonly #search = new FactSearch()

  constructor(config: LayerZeroConfig, ports: LayerZeroPorts) {
    this.#config = config
    this.#ports = ports
    this.#sites = new Map(
      config.chains.map((own) => [
        own.domainId,
        {
          ...own,
          chain: () => evmChainOf(ports.network.chain(own.domainId)),
          source: endpointSource(own, config.chains),
        },
      ]),
    )
    for (const { domainId, source } of this.#sites.values())
      evmChainOf(ports.network.find(domainId) as ChainDriver).sources.add(LAYERZERO, {
        ...source,
        outcome: (record, logs) => this.#outcome(record, logs),
      })
  }

  async verify(chain: ChainDriver): Promise<string[]> {
    const site = this.#sites.get(chain.config.domainId)
    if (!site) return []
    const key = `chains.${chain.name}.layerZero`
    const { value: eid } = await view(evmChainOf(chain), site.endpoint, calldata('eid', []), asUint)
    if (eid === undefined)
      return [`${key}.endpoint: there is no LayerZero V2 endpoint at ${site.endpoint}. Check the address.`]
    if (eid === BigInt(site.eid)) return []
    return [`${key}.eid: it is ${site.eid}, but the endpoint has eid ${eid}. Correct one of them.`]
  }

  async prepare(record: MessageRecord, mode: PrepareMode): Promise<Preparation> {
    const obstacle = outOfScope(record.message, 'layerZero', this.#config)
    if (obstacle) return skipped(obstacle)
    const packet = this.#packet(record)
    if (!packet) return skipped(BAD_RECIPIENT)
    const { shared, controls } = this.#ports
    const request = { guid: packet.guid, destination: packet.pathway.to, dryRun: mode === 'survey' }
    return prepareStep(packet, record, {
      facts: () => this.#facts(record),
      claim: (value) => claimValue({ ...request, value }, shared?.limiter, rulesChange(controls())),
    })
  }

  async isDone(record: MessageRecord, block: BlockRef): Promise<boolean | undefined> {
    const packet = this.#packet(record)
    return packet && isDelivered(packet, block, () => this.#facts(record))
  }

  async whyUnknown(record: MessageRecord): Promise<string> {
    return this.#packet(record)
      ? 'The endpoint has cleared it, and no log of its delivery was found. Its app may have skipped or burnt it.'
      : 'One of its chains has no layerZero settings.'
  }

  async judgeGas(): Promise<undefined> {
    return undefined
  }

  explainRevert(_: MessageRecord, data: Hex): Wait {
    return waitAfterRevert(data)
  }

  async describe(record: MessageRecord): Promise<Description> {
    const { payload, options } = record.message as PacketEnvelope
    const { srcEid, dstEid } = decodeLzPacket(payload)
    const demands = demandsOf(options)
    const asked = demands && { receiveGas: `${demands.receive.gas}`, value: `${totalValue(demands)}` }
    const decoded = { format: 'LayerZero packet', fields: { srcEid, dstEid, options, ...asked } }
    return { decoded, diagnoses: await this.#diagnoses(record) }
  }

  async diagnose(chain: ChainDriver): Promise<Diagnosis[]> {
    const destination = this.#sites.get(chain.config.domainId)
    if (!destination) return []
    const origins = [...this.#sites.values()].filter(
      (site) => site !== destination && !this.#ports.network.problem(site.domainId),
    )
    return diagnoseDestination(this.#config.allowList, origins, destination)
  }

  async close(): Promise<void> {}

  #outcome(record: MessageRecord, logs: readonly Log[]): CallOutcome {
    const { id, destinationDomain } = record.message
    const packet = this.#packet(record)
    const news = this.#sites.get(destinationDomain)?.source.factsOf(id, logs) ?? {}
    if (!packet || Object.keys(news).length === 0) return 'failed'
    return isSettled(packet, { ...record.facts, ...news }) ? 'delivered' : 'advanced'
  }

  #packet({ message }: MessageRecord): Packet | undefined {
    const origin = this.#sites.get(message.originDomain)
    const destination = this.#sites.get(message.destinationDomain)
    return origin && destination && packetOf(message, origin, destination)
  }

  async #facts({ message, facts }: MessageRecord): Promise<Facts> {
    const site = this.#sites.get(message.destinationDomain)
    return this.#ports.shared || !site ? facts : this.#search.factsOf(message.id, site.chain(), site.source)
  }

  /** Today's configs say nothing of a packet that has arrived. */
  async #diagnoses(record: MessageRecord): Promise<Diagnosis[] | undefined> {
    const packet = this.#packet(record)
    if (!packet || record.state === 'delivered' || record.state === 'final') return undefined
    return diagnosePacket(packet, systemClock.now() - record.seenAt).catch((error: unknown): Diagnosis[] => {
      if (!isRpcError(error)) throw error
      const detail = `Its pathway could not be checked: ${errorText(error)}.`
      return [warning('layerzero-pathway', detail)]
    })
  }
}
