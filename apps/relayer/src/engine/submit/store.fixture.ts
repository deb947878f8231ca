import { envelope, record } from '../../core/record.fixture.ts'
import { slotKey } from '../../core/sending/transaction.ts'

/** The records, transactions and totals of one destination, with revisions as Redis has them. */
export class ModelStore {
  records = new Map()
  stored = new Map()
  totals = { spent: 0n, wasted: 0n, estimated: 0n }
  spentToday = 0n
  status = undefined
  #signals = new Map()

  constructor(ids, transitions) {
    this.transitions = transitions
    for (const id of ids) this.records.set(id, record({ message: envelope({ id, recipient: id }) }))
  }

  inState(state) {
    return [...this.records.values()].filter((one) => one.state === state)
  }

  apply({ record: old, state, reason, urgency, progress, signals = [], wokenBy = old.wokenBy }) {
    const { id } = old.message
    this.records.set(id, {
      ...old,
      state,
      reason,
      urgency,
      progress,
      wokenBy,
      charge: undefined,
      revision: old.revision + 1,
    })
    this.#signals.set(id, signals)
  }

  #isCurrent = ({ record: { message, revision } }) => this.records.get(message.id).revision === revision

  /** What the submitter is given for one term. `isHeld` is asked at each write, and `afterWrite` may lose its reply. */
  ports(isHeld, afterWrite) {
    const messages = {
      getMany: async (ids) => ids.map((id) => this.records.get(id)),
      ready: async () => this.inState('ready'),
      write: async (changes) => changes.filter((change) => this.#isCurrent(change) && !this.apply(change)),
    }
    const waitingOn = (key, level) =>
      this.inState('waiting').filter(({ message }) =>
        this.#signals.get(message.id).some((signal) => signal.key === key && signal.level <= level),
      )
    const signals = {
      isAwaited: async (key) => waitingOn(key, Number.POSITIVE_INFINITY).length > 0,
      release: async (levels) => {
        for (const { key, level } of levels)
          for (const woken of waitingOn(key, level)) this.apply(this.transitions.pending(woken, 'signal'))
      },
    }
    const commit = async ({ put = [], remove = [], changes = [], costs }) => {
      if (!isHeld()) throw new Error('the lease is lost')
      if (!changes.every(this.#isCurrent)) return false
      for (const transaction of put) this.stored.set(slotKey(transaction), JSON.stringify(transaction))
      for (const slot of remove) this.stored.delete(slotKey(slot))
      for (const change of changes) this.apply(change)
      for (const { totals } of costs?.entries ?? [])
        for (const name in this.totals) this.totals[name] += totals[name]
      this.spentToday += costs?.counted ?? 0n
      afterWrite()
      return true
    }
    const transactions = {
      lostWrites: false,
      load: async () => [...this.stored.values()].map((json) => JSON.parse(json)),
      spentToday: async () => this.spentToday,
      commit,
      lastStatus: async () => this.status,
      publishStatus: async (status) => Object.assign(this, { status }),
      takeResyncRequest: async () => false,
    }
    return { messages, signals, transactions }
  }
}
