// A model of a chain and its node, with either ordering, whose faults follow a seed.
import { RpcError } from '../../core/rpc-error.ts'

export const GAS = 100
const FIXED_GAS = 20
const FINAL_AFTER = 3
const LIFETIME = 6

const idOf = (number) => `0x${number.toString(16).padStart(12, '0')}`

export class ModelChain {
  /** While set, the node misbehaves. */
  faulty = true
  price = 10n
  /** Every transaction that was signed, by hash. */
  signed = new Map()
  pool = new Map()
  /** Messages that pass a simulation and fail in a block. */
  treacherous = new Set()
  /** Transactions that the node says no block holds. */
  denied = new Set()
  #made = 0

  /** `habits` are this node's lasting faults. */
  constructor(kind, random, habits, balances) {
    Object.assign(this, { kind, random, habits })
    this.blocks = [{ hash: '0x0', number: 0, mined: [], balances, nonces: {}, delivered: new Set() }]
  }

  get head() {
    return this.blocks.at(-1)
  }

  get mined() {
    return this.blocks.flatMap((block) => block.mined)
  }

  chance(share) {
    return this.faulty && this.random() < share
  }

  /** `rival` delivers a message first, and `operator` sends a transfer of its own from that key. */
  mine({ rival, operator } = {}) {
    const { balances, nonces, delivered, hash: parentHash, number } = this.head
    const block = {
      hash: idOf(++this.#made),
      parentHash,
      number: number + 1,
      mined: [],
      balances: { ...balances },
      nonces: { ...nonces },
      delivered: new Set(rival ? [...delivered, rival] : delivered),
    }
    if (operator) {
      block.transfer = { hash: idOf(++this.#made), signer: operator, nonce: nonces[operator] ?? 0 }
      block.nonces[operator] = block.transfer.nonce + 1
      block.balances[operator] -= 777n
    }
    const waiting = [...this.pool.values()].sort((a, b) => a.nonce - b.nonce)
    this.blocks.push(block)
    for (const transaction of waiting) {
      if (this.chance(0.1)) this.pool.delete(transaction.hash)
      else if (!this.chance(0.2)) this.#execute(transaction, block)
    }
  }

  reorg(depth) {
    for (const { mined } of this.blocks.splice(Math.max(1, this.blocks.length - depth)))
      for (const { hash } of mined) if (this.random() < 0.5) this.pool.set(hash, this.signed.get(hash))
    for (let made = 0; made <= depth; made++) this.mine()
  }

  #execute(transaction, block) {
    const { hash, signer, nonce, plan, expiresAt } = transaction
    const next = block.nonces[signer] ?? 0
    const isPast = this.kind === 'nonce' ? nonce < next : block.number > expiresAt || this.#find(hash)
    if (isPast) return this.pool.delete(hash)
    if (this.kind === 'nonce' && (nonce > next || plan.price < this.price)) return
    if (block.balances[signer] < plan.maxCost) return
    const passed = plan.ids.filter((id) => !block.delivered.has(id) && !this.treacherous.has(id))
    const burns = plan.ids.some((id) => this.treacherous.has(id))
    const gasUsed = burns ? plan.gas : FIXED_GAS + GAS * plan.ids.length
    const stated = BigInt(gasUsed) * (this.kind === 'nonce' ? this.price : plan.price)
    const cost = stated + (this.habits.hiddenFee ?? 0n)
    const repeats = plan.ids.filter((id) => this.mined.some((earlier) => earlier.passed.includes(id)))
    block.balances[signer] -= cost
    block.nonces[signer] = next + 1
    for (const id of passed) block.delivered.add(id)
    block.mined.push({ ...transaction, passed, repeats, gasUsed, stated, cost, block })
    this.pool.delete(hash)
  }

  #find(hash) {
    return this.mined.find((transaction) => transaction.hash === hash)
  }

  #at(block) {
    const found = typeof block === 'number' ? this.blocks[block] : this.head
    if (!found) throw new RpcError('unknown-block', 'no such block')
    return found
  }

  /** Any request may fail. */
  #ask =
    (answer) =>
    async (...args) => {
      if (this.chance(0.03)) throw new RpcError('unavailable', 'the node is away')
      return answer(...args)
    }

  #plan(ids, price = 2n * this.price) {
    const gas = 2 * FIXED_GAS + 2 * GAS * ids.length
    return { ids, gas, bytes: 100, price, maxCost: BigInt(gas) * price }
  }

  #quote(id) {
    const { maxCost, price } = this.#plan([id])
    return { gas: GAS, cost: maxCost / 2n, maxCost, offered: price, ceiling: { gas: 1e9, setting: '' } }
  }

  #inclusion({ hash, block, passed, plan, gasUsed, stated }) {
    const proved = !this.habits.omitsPrice
    return {
      hash,
      block: block.number,
      blockHash: block.hash,
      success: passed.length > 0 || plan.ids.length !== 1,
      gasUsed,
      cost: proved ? (this.habits.understates ? 1n : stated) : plan.maxCost,
      proved,
      outcome: ({ message }) => (passed.includes(message.id) ? 'delivered' : 'failed'),
    }
  }

  isDone = this.#ask(({ message }, block) => this.#at(block).delivered.has(message.id))

  node = {
    head: this.#ask(() => this.head),
    finality: this.#ask(() => ({ height: this.head.number - FINAL_AFTER, head: this.head })),
    balance: this.#ask((signer) => this.head.balances[signer]),
    activity: () => ({ pace: 'moving' }),
  }

  #nonces = {
    kind: 'nonce',
    nonceAt: this.#ask((signer, block) => {
      let nonce = this.#at(block).nonces[signer] ?? 0
      const isPooled = (one) => one.signer === signer && one.nonce === nonce
      while (block === 'pending' && [...this.pool.values()].some(isPooled)) nonce++
      return nonce
    }),
    balanceAt: async (signer, block) => {
      if (this.habits.keepsNoState) throw new RpcError('pruned', 'no state')
      return this.#at(block).balances[signer]
    },
    hashAt: this.#ask((block) => this.blocks[block]?.hash),
    receipt: this.#ask((_, hash) => {
      const found = !this.habits.forgets && !this.chance(0.5) && this.#find(hash)
      return found ? this.#inclusion(found) : undefined
    }),
    findByNonce: this.#ask((signer, nonce, block) => {
      const { mined, transfer } = this.#at(block)
      return [...mined, transfer].find((one) => one?.signer === signer && one.nonce === nonce)?.hash
    }),
    gasInFlight: () => 1e9,
    planOf: ({ plan }) => ({ ...plan, price: BigInt(plan.price), maxCost: BigInt(plan.maxCost) }),
    isUnderpriced: ({ price }) => price < this.price,
    outbid: async ({ ids }, held) => {
      const price = [(held.price * 9n) / 8n + 1n, 2n * this.price].reduce((a, b) => (a > b ? a : b))
      return price > 12n * this.price ? undefined : this.#plan(ids, price)
    },
    noOp: this.#ask(() => this.#plan([])),
    inOrder: {
      capacity: 1e9,
      run: async (calls) => new Map(calls.map(({ id }) => [id, !this.head.delivered.has(id)])),
    },
  }

  #expiry = {
    kind: 'expiry',
    maxInFlight: 256,
    fates: this.#ask((transactions) => transactions.map((transaction) => this.#fateOf(transaction))),
  }

  #fateOf({ newest, mined }) {
    const finalHeight = this.head.number - FINAL_AFTER
    const isOver = finalHeight > this.signed.get(newest).expiresAt
    if (this.habits.forgets) return { status: isOver ? 'forgotten' : 'unseen' }
    const found = this.denied.has(newest) ? undefined : this.#find(newest)
    if (this.chance(0.3)) return { status: 'unchanged' }
    if (mined && found?.block.hash !== mined.blockHash) return { status: 'undone' }
    if (mined) return { status: mined.block <= finalHeight ? 'final' : 'unchanged' }
    if (!found) return { status: isOver ? 'expired' : 'unseen' }
    const taken = this.habits.keepsNoState ? undefined : found.cost
    return { status: 'included', inclusion: { ...this.#inclusion(found), taken } }
  }

  /** `onBroadcast` hears each hash that a node is offered. */
  adapter(onBroadcast) {
    const batching = {
      size: () => 3,
      quote: async ({ data }) => this.#quote(data),
      simulate: this.#ask((records) => {
        const passing = records.filter(({ message }) => !this.head.delivered.has(message.id))
        const failed = records
          .filter((record) => !passing.includes(record))
          .map((record) => ({ record, data: '0x' }))
        const items = passing.map((record) => ({
          record,
          gas: GAS + FIXED_GAS,
          alone: { least: GAS, most: GAS },
        }))
        const plan = this.#plan(passing.map(({ message }) => message.id))
        return {
          block: this.head.number,
          failed,
          ...(passing.length > 1 ? { plan, items } : { groups: [passing] }),
        }
      }),
    }
    return {
      ordering: this.kind === 'nonce' ? this.#nonces : this.#expiry,
      batching: this.kind === 'nonce' ? batching : undefined,
      market: this.#ask(() => ({ offered: 2n * this.price })),
      simulate: this.#ask(({ data: id }) => {
        const block = this.head.number
        if (this.head.delivered.has(id))
          return { block, estimate: { status: 'reverts', data: '0x', detail: '' } }
        return { block, estimate: { status: 'passes', quote: this.#quote(id) }, plan: this.#plan([id]) }
      }),
      sign: this.#ask((plan, signer, nonce) => {
        const hash = idOf(++this.#made)
        this.signed.set(hash, { hash, signer, nonce, plan, expiresAt: this.head.number + LIFETIME })
        const stored = { ...plan, price: `${plan.price}`, maxCost: `${plan.maxCost}` }
        return { hash, block: this.head.number, signed: { raw: hash, plan: stored } }
      }),
      broadcast: this.#ask(({ raw }) => {
        onBroadcast(raw)
        if (!this.chance(0.1)) this.#accept(this.signed.get(raw))
        if (this.chance(0.1)) throw new RpcError('timeout', 'the reply was lost')
      }),
    }
  }

  #accept(transaction) {
    const { hash, signer, nonce, plan } = transaction
    if (this.head.balances[signer] < plan.maxCost) throw new RpcError('no-funds', 'no funds')
    if (this.kind === 'nonce') {
      if (nonce < (this.head.nonces[signer] ?? 0)) throw new RpcError('nonce-low', 'used')
      if (plan.gas > (this.habits.mostGas ?? 1e9)) throw new RpcError('other', 'no')
      const held = [...this.pool.values()].find((one) => one.signer === signer && one.nonce === nonce)
      if (held && held.hash !== hash && plan.price * 10n < held.plan.price * 11n)
        throw new RpcError('underpriced', 'low')
      if (held) this.pool.delete(held.hash)
    }
    this.pool.set(hash, transaction)
  }
}
