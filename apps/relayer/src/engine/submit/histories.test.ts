// The submitter against a model chain: seeded histories of faults, on a clock that the test moves.
import { describe, expect, test } from 'vitest'
import { HEX_IDS } from '../../core/chain-ids.ts'
import { NO_CONTROLS } from '../../core/controls.ts'
import { Events } from '../../core/events.ts'
import { Transitions } from '../../core/transitions.ts'
import { bigSum } from '../../support/numbers.ts'
import { ModelChain } from './chain.fixture.ts'
import { createSendGate } from './send-gate.ts'
import { ModelStore } from './store.fixture.ts'
import { emptyMemory, Submitter } from './submitter.ts'
import { Upkeep } from './upkeep.ts'

const HISTORIES = 1_000
const FAULTY_BLOCKS = 14
const IDS = ['0xa1', '0xa2', '0xa3', '0xa4']
const [A, B] = ['0x0a', '0x0b']
const FUNDS = 10n ** 9n
/** The most that one message alone can cost at the first price. */
const LONE = 4_800n
const QUIET = { debug() {}, info() {}, warn() {} }

/** A counter, put through the finalizer of MurmurHash3. */
function seeded(seed) {
  let count = seed * 100_003
  const mix = (bits, shift, factor) => Math.imul(bits ^ (bits >>> shift), factor)
  return () => (mix(mix(mix(count++, 16, 0x85ebca6b), 13, 0xc2b2ae35), 16, 1) >>> 0) / 2 ** 32
}

/** A chain, a store, and a relayer that can be killed and started with other keys. */
class World {
  time = 0
  keys = [A]
  unstored = []
  #term

  constructor(kind, random, habits, spendLimit) {
    this.clock = { now: () => 1e12 + this.time, uptime: () => this.time }
    this.chain = new ModelChain(kind, random, habits, { [A]: FUNDS, [B]: FUNDS })
    this.transitions = new Transitions(99, this.clock.now, random)
    this.store = new ModelStore(IDS, this.transitions)
    const nativeToken = { decimals: 0, symbol: 'X' }
    this.config = { name: 'model', domainId: 2, blockTimeMs: 1_000, reorgPeriod: 3, nativeToken, spendLimit }
  }

  get spent() {
    return bigSum(this.chain.mined.map(({ cost }) => cost))
  }

  kill() {
    this.#term = undefined
  }

  /** One block's time passes, and the relayer does all that it has to do. */
  async tick(ms = 1_000) {
    this.time += ms
    this.#prepare()
    const { submitter, upkeep } = this.#term ?? (await this.#start())
    await submitter.step().catch(this.#expected)
    await submitter.drain()
    await upkeep.step().catch(this.#expected)
  }

  #expected = (error) => {
    if (error.name !== 'RpcError' && !error.message.includes('lease')) throw error
  }

  /** What the workers and the finalizer do. */
  #prepare() {
    const { store, transitions, chain } = this
    for (const record of store.inState('waiting'))
      if (record.progress.nextAttemptAt <= this.clock.now()) store.apply(transitions.pending(record, 'timer'))
    const isDone = ({ message }) => chain.head.delivered.has(message.id)
    for (const record of store.inState('delivered'))
      if (record.progress.delivery.by === 'other' && !isDone(record))
        store.apply(transitions.pending(record, 'reorg'))
    for (const record of store.inState('pending'))
      store.apply(
        isDone(record)
          ? transitions.deliveredByOther(record, { block: chain.head.number })
          : transitions.ready(record, { to: '0x', data: record.message.id }),
      )
  }

  async #start() {
    const { chain, store, config, clock, transitions } = this
    const term = {}
    const isStored = (hash) => [...store.stored.values()].some((json) => json.includes(hash))
    const driver = {
      ...chain.node,
      name: config.name,
      config,
      ids: HEX_IDS,
      pollIntervalMs: 500,
      signers: this.keys.map((address) => ({ address })),
      tx: chain.adapter((hash) => isStored(hash) || this.unstored.push(hash)),
    }
    const protocol = {
      isDone: chain.isDone,
      judgeGas: async () => undefined,
      explainRevert: () => ({ reason: 'delivery-reverts', detail: '', remedy: '', retry: 'backoff' }),
    }
    const protocols = { named: () => protocol, of: () => protocol }
    const settings = { skipTransactionGasLimitFor: [], deliveryDelaySeconds: 0 }
    const gate = createSendGate({
      config: settings,
      network: { chain: () => driver },
      protocols,
      controls: () => NO_CONTROLS,
    })
    const isHeld = () => {
      if (chain.chance(0.02)) this.kill()
      return this.#term === term
    }
    const afterWrite = () => {
      if (!isHeld()) throw new Error('the lease is lost, and the reply with it')
    }
    const ports = {
      chain: driver,
      limits: config.spendLimit,
      clock,
      log: QUIET,
      events: new Events(),
      transitions,
      protocols,
      gate,
    }
    term.submitter = new Submitter(
      { ...ports, ...store.ports(isHeld, afterWrite), screen() {} },
      emptyMemory(clock),
      () => {},
    )
    this.#term = term
    await term.submitter.load()
    return Object.assign(term, { upkeep: new Upkeep(term.submitter) })
  }

  get isAtRest() {
    const isDone = ({ state, reason, progress }) =>
      state === 'final' ||
      reason === 'over-budget' ||
      (state === 'delivered' && progress.delivery.by === 'other')
    return this.store.stored.size === 0 && [...this.store.records.values()].every(isDone)
  }

  /** Runs with no new faults until nothing is left to do. Lasting faults are waited out in long steps. */
  async settle(mostBlocks = 120) {
    this.chain.faulty = false
    this.chain.treacherous.clear()
    for (let blocks = 0; blocks < mostBlocks && (blocks === 0 || !this.isAtRest); blocks++) {
      this.chain.mine()
      await this.tick(blocks < 4 ? 1_000 : 20_000)
    }
  }
}

/** Plays one history, and returns what it broke. */
async function play(kind, seed) {
  const random = seeded(seed)
  const pick = (...choices) => choices[Math.floor(random() * choices.length)]
  const habits = {
    ...pick({}, {}, { omitsPrice: true }, { understates: true }, { hiddenFee: 900n }, { forgets: true }),
    ...pick({}, {}, { mostGas: 500 }),
  }
  // A fee that neither a receipt nor a balance shows cannot be known.
  const needsBalance = habits.hiddenFee || habits.understates
  if (!needsBalance) habits.keepsNoState = random() < 0.3
  const limits = {
    perDay: pick(undefined, 2n * LONE, 5n * LONE),
    perMessage: pick(undefined, 2n * LONE, 4n * LONE),
  }
  const world = new World(kind, random, habits, limits)
  const { chain, store } = world
  if (random() < 0.3) chain.treacherous.add(pick(...IDS))

  const broken = new Set()
  const expectThat = (holds, what) => holds || broken.add(what)
  const unknowable = habits.hiddenFee ?? 0n
  const checkLimits = () => {
    // The first check of the balance may come after a few transactions, but then they use little of the limit.
    expectThat(world.spent <= (limits.perDay ?? FUNDS) + unknowable, 'perDay')
    for (const id of IDS) {
      const paid = chain.mined.filter(({ plan }) => plan.ids.includes(id))
      const alone = bigSum(paid.filter(({ plan }) => plan.ids.length === 1).map(({ cost }) => cost))
      for (const spent of [alone, BigInt(store.records.get(id).progress.spent.wei)])
        expectThat(spent <= (limits.perMessage ?? FUNDS) + unknowable, 'perMessage')
    }
  }

  for (let block = 0; block < FAULTY_BLOCKS; block++) {
    await world.tick()
    if (chain.chance(0.05)) chain.price = pick(5n, 10n, 25n)
    if (chain.chance(0.08) && chain.head.number > 2) chain.reorg(1)
    const operator = kind === 'nonce' && !needsBalance && chain.chance(0.05) ? A : undefined
    chain.mine({ rival: chain.chance(0.04) && pick(...IDS), operator })
    checkLimits()
  }
  chain.price = 5n
  await world.settle()
  checkLimits()

  const { spent, estimated } = store.totals
  expectThat(world.isAtRest, 'it came to rest')
  expectThat(world.unstored.length === 0, 'stored before broadcast')
  expectThat(spent - estimated <= world.spent, 'proved costs are not too high')
  expectThat(spent + unknowable * 4n >= world.spent, 'costs are not too low')
  expectThat(estimated > 0n || unknowable > 0n || spent === world.spent, 'costs are exact')
  expectThat(store.spentToday === spent, 'the day’s count is the sum of the costs')
  expectThat(
    chain.mined.every(({ repeats }) => repeats.length === 0),
    'nothing is paid for twice',
  )
  for (const { message, reason } of store.records.values()) {
    expectThat(chain.head.delivered.has(message.id) || reason === 'over-budget', 'all is delivered or held')
    expectThat(reason !== 'over-budget' || limits.perDay || limits.perMessage, 'only a limit holds')
  }
  return { broken: [...broken], world }
}

describe.each(['nonce', 'expiry'])('with %s ordering', (kind) => {
  test(`${HISTORIES} histories of faults keep the limits, the books and the messages`, async () => {
    const failures = []
    const seen = { delivered: 0, held: 0, estimated: 0, wasted: 0 }
    for (let seed = 1; seed <= HISTORIES; seed++) {
      const { broken, world } = await play(kind, seed)
      if (broken.length > 0)
        failures.push(`seed ${seed}: ${broken.join(', ')} ${Object.keys(world.chain.habits)}`)
      seen.delivered += Number(world.store.inState('final').length === IDS.length)
      seen.held += Number(world.store.inState('waiting').length > 0)
      for (const name of ['estimated', 'wasted']) seen[name] += Number(world.store.totals[name] > 0n)
    }
    expect(failures).toEqual([])
    for (const count of Object.values(seen)) expect(count).toBeGreaterThan(HISTORIES / 50)
  })
})

test('a removed key’s transaction stays reserved, and is booked when it is mined six minutes later', async () => {
  const world = new World('nonce', seeded(1), {}, {})
  const { chain, store } = world
  chain.faulty = false
  await world.tick()
  const pooled = [...chain.pool.values()]
  const reserved = store.status.reserved
  world.keys = [B]
  world.kill()
  for (let seconds = 0; seconds < 360; seconds++) {
    for (const { hash } of pooled) chain.pool.delete(hash)
    chain.mine()
    await world.tick()
  }
  expect(chain.mined.flatMap(({ signer, passed }) => passed.map(() => signer))).toEqual(IDS.map(() => B))
  expect(store.status.reserved).toBe(reserved)

  for (const transaction of pooled) chain.pool.set(transaction.hash, transaction)
  await world.settle()
  expect(chain.mined.filter(({ signer }) => signer === A)).toHaveLength(pooled.length)
  expect([store.totals.spent, store.totals.estimated, store.status.reserved]).toEqual([world.spent, 0n, '0'])
})

test.each([
  ['failed in a block is booked as an estimate', true],
  ['was really lost costs nothing', false],
])('after a restart, a transaction that the node denies and that %s', async (_, hasLanded) => {
  const world = new World('expiry', seeded(1), {}, {})
  const { chain, store } = world
  chain.faulty = false
  await world.tick()
  const [{ hash, plan }] = chain.pool.values()
  chain.denied.add(hash)
  chain.treacherous.add(plan.ids[0])
  if (!hasLanded) chain.pool.delete(hash)
  chain.mine()
  world.kill()
  while (chain.head.number < 20) chain.mine()
  await world.settle()

  expect(store.inState('final')).toHaveLength(IDS.length)
  expect([store.totals.spent, store.totals.estimated]).toEqual([world.spent, hasLanded ? plan.maxCost : 0n])
})
