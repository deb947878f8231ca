import { randomUUID } from 'node:crypto'
import {
  account,
  type Devnet,
  type Fault,
  type FaultProxy,
  type Ferry,
  mergeSettings,
  type RedisServer,
  type SentMessage,
  type Settings,
  startDevnet,
  startProxy,
  startRedis,
  waitFor,
} from '@ferry/devnet'
import type { Hex } from 'viem'
import { afterAll, beforeAll, describe, expect, inject, type TestContext, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import type { Broadcast, Dispatched, Key, Misreports, Recipient, StartChain, TestChain } from './kind.ts'
import { startRedisGate } from './redis-gate.ts'

/** What the chain under test is called in the config. */
export const SUBJECT = 'subject'

/** What each message from that chain pays for. */
export const PAID_GAS = 1_000n

const TIMEOUT_MS = 240_000
const POLL_SECONDS = 0.5

interface Kind {
  name: string
  start: StartChain
  misreports: Misreports
  /** Multiplies every deadline, for a chain whose time cannot be moved on. */
  patience?: number
  /** The names of the tests that need what its node cannot do. */
  leftOut?: readonly string[]
}

/** The files of `kinds/` that this project of vitest.config.js runs. */
const KINDS: Kind[] = await Promise.all(
  inject('kinds').map(async (name) => ({ name, ...(await import(`./kinds/${name}.ts`)) })),
)

interface Setup {
  /** Settings of the chain under test. */
  chain?: Settings
  config?: Settings
  key?: Key
  via?: readonly { url: string }[]
}

/** An RPC endpoint that notes each transaction that it is offered, and can be told what to do with them. */
export interface Endpoint extends FaultProxy {
  readonly broadcasts: Broadcast[]
  /** Takes the place of the node for a broadcast. `forward` passes it on, at once or later. */
  onBroadcast: ((sent: Broadcast, forward: () => ReturnType<Fault>) => ReturnType<Fault>) | undefined
}

/** Accepts a transaction, and never passes it on. */
export const lose = ({ id }: Broadcast): ReturnType<Fault> => ({ result: id })

export const idsOf = (messages: readonly { id: string }[]): string[] =>
  messages.map(({ id }) => id).toSorted()

/** One test's chain, Redis, key and recipient. Messages go from the devnet's alpha to that chain. */
export class Trial {
  redis: RedisServer
  endpoint: Endpoint
  key: Key
  recipient: Recipient
  /** The messages to `recipient`, all of which must arrive. */
  readonly sent: SentMessage[] = []
  /** The messages from the chain under test to alpha. */
  readonly sentBack: Dispatched[] = []
  private validating: Promise<void> | undefined
  private readonly alphaKey = account(randomUUID())
  private readonly funds = new Map<Key, bigint>()
  private readonly ferries: Ferry[] = []
  private firstBlock: number

  constructor(
    readonly devnet: Devnet,
    readonly chain: TestChain,
    readonly domainId: number,
    readonly context: TestContext,
    private readonly patience: number,
  ) {}

  get pollTimeoutMs(): number {
    return this.patience * 60_000
  }

  async open(): Promise<void> {
    this.redis = await startRedis()
    this.context.onTestFinished(() => this.redis.kill())
    this.context.onTestFailed(() => console.log(this.context.task.name, this.ferries.at(-1)?.tail(15)))
    this.endpoint = await this.newEndpoint()
    this.key = await this.newKey()
    this.recipient = await this.chain.newRecipient()
    await this.devnet.alpha.setBalance(this.alphaKey)
    this.firstBlock = await this.devnet.alpha.blockNumber()
  }

  async newEndpoint(): Promise<Endpoint> {
    const endpoint = Object.assign(await startProxy(this.chain.url), {
      broadcasts: [],
      onBroadcast: undefined,
    })
    this.context.onTestFinished(() => endpoint.stop())
    endpoint.add(async (call, next) => {
      const sent = await this.chain.broadcastOf(call)
      if (!sent) return next(call)
      endpoint.broadcasts.push(sent)
      return endpoint.onBroadcast ? endpoint.onBroadcast(sent, () => next(call)) : next(call)
    })
    return endpoint
  }

  async newRedisGate() {
    const gate = await startRedisGate(this.redis.port)
    this.context.onTestFinished(() => gate.stop())
    return gate
  }

  /** A funded key, whose spending counts as Ferry's. */
  async newKey(): Promise<Key> {
    const key = await this.chain.newKey()
    await this.setFunds(key)
    return key
  }

  /** An operator's transfer to or from a key, which `spent` leaves out. */
  async setFunds(key: Key, amount: bigint = 1_000n * this.chain.deliveryCost): Promise<void> {
    this.funds.set(key, (this.funds.get(key) ?? 0n) + amount - (await this.chain.balance(key)))
    await this.chain.setBalance(key, amount)
  }

  private options({ chain = {}, config = {}, key = this.key, via = [this.endpoint] }: Setup) {
    const own = { rpcUrls: via.map(({ url }) => ({ http: url })), signer: key.signer }
    const chains = {
      alpha: { signer: { key: this.alphaKey.key }, index: { from: this.firstBlock, interval: POLL_SECONDS } },
      [SUBJECT]: [own, { index: { interval: POLL_SECONDS } }, chain].reduce(mergeSettings, this.chain.entry),
    }
    return {
      config: mergeSettings({ redisUrl: this.redis.url, chains }, config),
      env: { HYP_RELAYCHAINS: `alpha,${SUBJECT}`, HYP_DEFAULTSIGNER_KEY: undefined },
    }
  }

  /** Starts `ferry run`. */
  async start({ ready = true, ...setup }: Setup & { ready?: boolean } = {}): Promise<Ferry> {
    const ferry = await this.devnet.startFerry({ ...this.options(setup), ready: false })
    this.ferries.push(ferry)
    this.context.onTestFinished(() => ferry.killGroup())
    if (ready) await ferry.ready()
    return ferry
  }

  /** Runs another command with --json, straight at the node. */
  async command(args: readonly string[], setup: Setup = {}) {
    const terminal = await openTerminal(this.devnet)
    return terminal.json(args, this.options({ via: [this.chain], ...setup }))
  }

  /** Saves the wait for a dead or frozen replica's leases and offers to expire. */
  async expireLeases(): Promise<void> {
    const leases = (await this.redis.command('keys', '{ferry}:lease:*')).split('\n')
    await this.redis.command('del', '{ferry}:candidates', ...leases)
  }

  /** A replica's name includes its pid. */
  async submits(ferry: Ferry): Promise<void> {
    const holder = () => this.redis.command('get', `{ferry}:lease:submitter:${this.domainId}`)
    await this.until('it to be the submitter', async () => (await holder()).includes(`-${ferry.pid}-`))
  }

  async send(count = 1, recipient: Recipient = this.recipient): Promise<SentMessage[]> {
    const messages = await this.devnet.alpha.dispatchMany({ to: this.domainId, recipient, count })
    if (recipient === this.recipient) this.sent.push(...messages)
    return messages
  }

  async sendBack(recipient: { address: Hex } = this.devnet.alpha.recipient): Promise<Dispatched> {
    this.validating ??= this.devnet.validate(this.chain.origin)
    await this.validating
    const message = await this.chain.dispatch(recipient, PAID_GAS)
    this.sentBack.push(message)
    return message
  }

  /** Delivers a message with another key, whose spending is not Ferry's. Gives the id of that transaction. */
  async deliverAsRival({ transactionHash }: SentMessage): Promise<string> {
    const key = await this.chain.newKey()
    await this.chain.setBalance(key, 1_000n * this.chain.deliveryCost)
    const { code, stdout } = await this.command(['relay', transactionHash, '--wait'], { key })
    expect(code, stdout).toBe(0)
    return (await this.chain.paidBy(key))[0].id
  }

  /** Many tests wait at once, so each asks seldom. */
  until<T>(
    description: string,
    condition: Parameters<typeof waitFor<T>>[1],
    explain?: () => string,
  ): Promise<T> {
    return waitFor(description, condition, { intervalMs: 250, timeoutMs: this.patience * 120_000, explain })
  }

  reaches(ferry: Ferry, { id }: SentMessage, state: string, reason?: string) {
    let seen
    const isReached = async () => {
      seen = (await ferry.get(`/v1/messages/${id}?live=false`)).body
      return seen.state === state && (reason === undefined || seen.reason === reason) && seen
    }
    return this.until(`${id} to be ${state} ${reason ?? ''}`, isReached, () => JSON.stringify(seen))
  }

  async within<T>(description: string, promise: Promise<T>): Promise<T> {
    let outcome: [T] | undefined
    void promise.then((value) => {
      outcome = [value]
    })
    return (await this.until(description, () => outcome))[0]
  }

  async delivered(messages: readonly SentMessage[] = this.sent): Promise<void> {
    await this.until('the deliveries', async () => {
      const delivered = await this.chain.deliveredIds()
      return messages.every(({ id }) => delivered.includes(id))
    })
  }

  deliveredBack(messages: readonly SentMessage[]): Promise<void> {
    return this.devnet.alpha.waitForDelivery(messages, { timeoutMs: this.pollTimeoutMs })
  }

  /** The ids of the different transactions that were offered for a message. */
  versionsOf({ id }: SentMessage, endpoints: readonly Endpoint[] = [this.endpoint]): string[] {
    const offered = endpoints.flatMap(({ broadcasts }) => broadcasts)
    return [...new Set(idsOf(offered.filter(({ carried }) => carried.includes(id))))]
  }

  async offered(messages: readonly SentMessage[], endpoint: Endpoint = this.endpoint): Promise<void> {
    await this.until('the broadcasts', () =>
      messages.every((message) => this.versionsOf(message, [endpoint]).length > 0),
    )
  }

  async paid() {
    return (await Promise.all([...this.funds.keys()].map((key) => this.chain.paidBy(key)))).flat()
  }

  /** The fall in the balances of Ferry's keys. */
  async spent(): Promise<bigint> {
    let total = 0n
    for (const [key, funds] of this.funds) total += funds - (await this.chain.balance(key))
    return total
  }

  async status(ferry: Ferry) {
    return (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === SUBJECT)
  }

  /** What Ferry says it has spent: in the cost totals, and against the daily limit. */
  async books(ferry: Ferry): Promise<{ costs: bigint; today: bigint; isEstimate: boolean }> {
    const rows = (await ferry.get('/v1/costs')).body.rows.filter(({ destination }) => destination === SUBJECT)
    return {
      costs: rows.reduce((total, { spent }) => total + BigInt(spent), 0n),
      today: BigInt((await this.status(ferry)).spend.today),
      isEstimate: rows.some(({ estimated = '0' }) => BigInt(estimated) > 0n),
    }
  }

  /** From the chain alone: Ferry's keys delivered all that was sent, and paid for nothing else. */
  async expectPaidOnce(): Promise<void> {
    const { alpha } = this.devnet
    await this.delivered()
    for (const key of this.funds.keys())
      await this.until('the pool to empty', async () => (await this.chain.unmined(key)) === 0)
    if (this.sentBack.length > 0) {
      await this.deliveredBack(this.sentBack)
      const { transactions, unmined, delivered } = await alpha.audit(this.alphaKey, this.firstBlock)
      expect([transactions.filter(({ carried }) => carried.length === 0), unmined]).toEqual([[], []])
      expect(transactions.flatMap(({ carried }) => carried).toSorted()).toEqual(idsOf(this.sentBack))
      expect(delivered.toSorted()).toEqual(idsOf(this.sentBack))
    }
    const paid = await this.paid()
    expect(paid.filter(({ carried }) => carried.length === 0)).toEqual([])
    expect(paid.flatMap(({ carried }) => carried).toSorted()).toEqual(idsOf(this.sent))
    expect(paid.flatMap(({ delivered }) => delivered).toSorted()).toEqual(idsOf(this.sent))
  }

  /** Waits until Ferry has nothing more to do for these messages, and gives their records. */
  async final(ferry: Ferry, messages: readonly SentMessage[] = this.sent) {
    const records = []
    for (const message of messages) records.push(await this.reaches(ferry, message, 'final'))
    return records
  }

  /** Both of Ferry's counts come to equal the fall in the keys' balances. */
  async expectBooked(ferry: Ferry, counts: readonly string[] = ['costs', 'today']): Promise<void> {
    const differences = async (): Promise<Record<string, bigint>> => {
      const [books, spent] = [await this.books(ferry), await this.spent()]
      return Object.fromEntries(counts.map((count) => [count, books[count] - spent]))
    }
    await this.context.expect
      .poll(differences, { interval: 200, timeout: this.pollTimeoutMs })
      .toEqual(Object.fromEntries(counts.map((count) => [count, 0n])))
  }
}

type Check = (name: string, run: (trial: Trial) => Promise<void>) => void

/** Declares a file's tests once for each kind. They share one origin and its validators. */
export function forEachKind(declare: (check: Check, kind: Kind) => void): void {
  let devnet: Devnet
  let lastDomainId = 3_000_000
  beforeAll(async () => {
    devnet = await startDevnet()
  })
  afterAll(() => devnet.stop())

  describe.concurrent('on', () => {
    for (const kind of KINDS) {
      const { patience = 1, leftOut = [] } = kind
      const check: Check = (name, run) => {
        if (leftOut.includes(name)) return
        test(`${kind.name}: ${name}`, { timeout: patience * TIMEOUT_MS }, async (context) => {
          const domainId = ++lastDomainId
          const chain = await kind.start(devnet, { name: `${SUBJECT}${domainId}`, domainId })
          context.onTestFinished(() => chain.stop())
          const trial = new Trial(
            devnet,
            { ...chain, entry: { ...chain.entry, name: SUBJECT } },
            domainId,
            context,
            patience,
          )
          await trial.open()
          await run(trial)
        })
      }
      declare(check, kind)
    }
  })
}
