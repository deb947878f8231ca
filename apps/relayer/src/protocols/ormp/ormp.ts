import { ZERO_BYTES32 } from '@ferry/codec'
import type { Hex } from 'viem'
import type { EvmChain } from '../../chains/evm/chain.ts'
import { evmChainOf } from '../../chains/evm/driver.ts'
import type { Member, OrmpChain, OrmpConfig } from '../../config/types.ts'
import type { BlockRef } from '../../core/block.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { ok, problem } from '../../core/diagnosis.ts'
import type { Network } from '../../core/network.ts'
import type { Description, Preparation, Protocol } from '../../core/protocol.ts'
import { bodyOf, type Envelope, type MessageRecord, type Signal, type Wait } from '../../core/record.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { outOfScope } from '../allow-list.ts'
import { answered, asBool, asUint, asWord, type ViewResult, view } from '../views.ts'
import { appConfigCall, COUNT, deliveryCall, donesCall, hashOfCall, isApprovedCall } from './contracts.ts'
import { simulateApp } from './simulation.ts'
import { callPassed, ORMP, ormpSource, type Sent, sentIn } from './source.ts'
import {
  awaitingOracle,
  oracleConflict,
  otherRelayer,
  unapprovedKey,
  unknownPort,
  waitAfterRevert,
} from './waits.ts'

const waiting = (wait: Wait): Preparation => ({ status: 'waiting', wait })

const appConfig = (
  chain: EvmChain,
  ormp: Hex,
  app: Hex,
): Promise<ViewResult<Record<'oracle' | 'relayer', Hex>>> =>
  view(chain, ormp, appConfigCall(app), (abi) => ({
    oracle: abi.address('oracle'),
    relayer: abi.address('relayer'),
  }))

/** The key that may deliver as `relayer`, or why none may. */
async function keyFor(chain: EvmChain, app: Hex, relayer: Hex, changed: Signal): Promise<Hex | Wait> {
  const keys = chain.signers.map(({ address }) => address)
  if (keys.includes(relayer)) return relayer
  const approvals = await Promise.all(keys.map((key) => view(chain, relayer, isApprovedCall(key), asBool)))
  const approved = keys.find((_, at) => approvals[at]?.value)
  if (approved) return approved
  return approvals.some(({ value }) => value === false)
    ? unapprovedKey(relayer, keys, [changed, ...approvals.map((approval) => approval.changed)])
    : otherRelayer(app, relayer, [changed])
}

/** The account that signed a transaction, and the one that it called. */
function partiesOf(chain: EvmChain, transaction: Hex): Promise<string[]> {
  const read = (reply: unknown): string[] => {
    if (!reply) throw new RpcError('unknown-block', `the RPC has no transaction ${transaction}`)
    const { from, to } = Object(reply)
    return [from, to].map((party) => `${party}`.toLowerCase())
  }
  return chain.rpc.query({ method: 'eth_getTransactionReceipt', params: [transaction], read })
}

/** Darwinia's ORMP 2.1, with the Msgport messages that it carries. */
export class Ormp implements Protocol {
  readonly name = ORMP
  readonly #config: OrmpConfig
  readonly #network: Network

  constructor(config: OrmpConfig, network: Network) {
    this.#config = config
    this.#network = network
    for (const own of config.chains) {
      const chain = evmChainOf(network.find(own.domainId) as ChainDriver)
      chain.sources.add(ORMP, ormpSource(chain, own, config.chains))
    }
  }

  async verify(driver: ChainDriver): Promise<string[]> {
    const own = this.#on(driver.config.domainId)
    if (!own) return []
    const [chain, { address }] = [evmChainOf(driver), own]
    const views = await Promise.all([view(chain, address, COUNT, asUint), appConfig(chain, address, address)])
    if (views.every(({ value }) => value !== undefined)) return []
    return [
      `chains.${chain.name}.ormp.address: there is no ORMP 2 contract at ${address}. Check the address.`,
    ]
  }

  async prepare(record: MessageRecord): Promise<Preparation> {
    const { message } = record
    const obstacle = outOfScope(message, ORMP, this.#config)
    if (obstacle) return { status: 'skipped', obstacle }
    const sent = sentIn(message)
    const chain = this.#chain(message.destinationDomain)
    const { address } = this.#member(message.destinationDomain)
    const [done, config] = await Promise.all([
      this.isDone(record, 'latest'),
      appConfig(chain, address, sent.to),
    ])
    if (done) return { status: 'done' }
    if (!(await this.#isGenuine(message, sent)))
      return {
        status: 'skipped',
        obstacle: unknownPort(sent.from, this.#network.nameOf(message.originDomain)),
      }

    const { oracle, relayer } = answered(config, "ORMP's getAppConfig()")
    const [key, attested] = await Promise.all([
      keyFor(chain, sent.to, relayer, config.changed),
      view(chain, oracle, hashOfCall(sent), asWord),
    ])
    if (typeof key !== 'string') return waiting(key)
    const signals = [attested.changed, config.changed]
    if (attested.value === ZERO_BYTES32) return waiting(awaitingOracle(oracle, signals))
    // An oracle need not have hashOf. The simulation then shows what it says.
    if (attested.value !== undefined && attested.value !== message.id)
      return waiting(oracleConflict(oracle, attested.value, signals))
    return { status: 'ready', call: deliveryCall(sent, address, relayer, key) }
  }

  async isDone({ message }: MessageRecord, block: BlockRef): Promise<boolean | undefined> {
    const own = this.#on(message.destinationDomain)
    if (!own) return undefined
    const done = await view(this.#chain(own.domainId), own.address, donesCall(message.id), asBool, block)
    return answered(done, "ORMP's dones()")
  }

  async whyUnknown(): Promise<string> {
    return 'Its destination has no ormp settings.'
  }

  /** This is the last step before a signature, so the app is judged by its newest state. */
  async judgeGas({ message, progress: { call } }: MessageRecord, gas: number): Promise<Wait | undefined> {
    const obstacle = outOfScope(message, ORMP, this.#config)
    if (obstacle) return { ...obstacle, retry: 0 }
    if (!call?.from) return undefined
    const ormp = this.#member(message.destinationDomain).address
    const relayer = call.to === ormp ? call.from : call.to
    const delivery = { id: message.id, sent: sentIn(message), ormp, relayer, gas }
    return simulateApp(this.#chain(message.destinationDomain), delivery)
  }

  explainRevert(_: MessageRecord, data: Hex): Wait {
    return waitAfterRevert(data)
  }

  async describe(record: MessageRecord): Promise<Description> {
    const sent = sentIn(record.message)
    const { channel, from, to, gasLimit, msgport } = sent
    const passed = await this.#callPassed(record, sent)
    const fields = {
      channel,
      ...(msgport && { fromPort: from, toPort: to }),
      gasLimit: `${gasLimit}`,
      call: bodyOf(record.message),
      ...(passed !== undefined && { outcome: passed ? 'succeeded' : 'failed' }),
    }
    const decoded = { format: msgport ? 'Msgport message' : 'ORMP message', fields }
    if (passed === undefined) return { decoded }
    const outcome = passed
      ? ok('app-call', "The recipient's call succeeded.")
      : problem(
          'app-call',
          "The recipient's call failed, and ORMP has spent the message.",
          'Its sender must send it again.',
        )
    return { decoded, diagnoses: [outcome] }
  }

  async close(): Promise<void> {}

  /**
   * Any contract can send what looks like a port's call, in any name. Where the operator has named no port, the
   * name is believed only of a transaction that this sender signed or was called by.
   */
  async #isGenuine({ originDomain, transaction }: Envelope, { from, msgport }: Sent): Promise<boolean> {
    if (!msgport) return true
    const { port } = this.#member(originDomain)
    if (port) return from === port
    return (await partiesOf(this.#chain(originDomain), transaction)).includes(msgport.fromDapp)
  }

  async #callPassed({ message, progress }: MessageRecord, sent: Sent): Promise<boolean | undefined> {
    const own = this.#on(message.destinationDomain)
    const transaction = progress.delivery?.transaction
    const receipt = own && transaction && (await this.#chain(own.domainId).receipt(transaction))
    return receipt ? callPassed(receipt.logs, own.address, message.id, sent) : undefined
  }

  #chain(domain: number): EvmChain {
    return evmChainOf(this.#network.chain(domain))
  }

  #on(domain: number): Member<OrmpChain> | undefined {
    return this.#config.chains.find(({ domainId }) => domainId === domain)
  }

  /** For a chain that is known to have ORMP. */
  #member(domain: number): Member<OrmpChain> {
    return this.#on(domain) as Member<OrmpChain>
  }
}
