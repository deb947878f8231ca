import type { Deployment } from '../replicas/deployment.ts'
import { type AccountIndex, NEWEST_POSITION } from './account-index.ts'
import type { Messages } from './messages.ts'
import type { Queries } from './queries.ts'

const RECORDS_PER_STEP = 128

interface Parts {
  accounts: AccountIndex
  messages: Messages
  queries: Queries
  deployment: Deployment
}

/**
 * Brings the index of accounts in step with what earlier releases have stored and pruned. They share this format, and
 * leave no sign that they ran. So every start checks, and so does the end of a rollout.
 */
export class AccountBackfill {
  readonly #parts: Parts
  #steps: AsyncGenerator<void> | undefined
  #isDue = true

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** Returns whether there is more to do. */
  async step(): Promise<boolean> {
    const { accounts, deployment } = this.#parts
    if (!this.#steps) {
      const [replicas, filledAt] = await Promise.all([deployment.replicas(), accounts.filledAt()])
      const isRollout = replicas.some(({ indexesAccounts }) => !indexesAccounts)
      if (this.#isDue || isRollout || filledAt === undefined) this.#steps = this.#repair()
      this.#isDue = isRollout
    }
    const steps = this.#steps
    this.#steps = undefined
    try {
      if (steps && !(await steps.next()).done) this.#steps = steps
    } catch (error) {
      this.#isDue = true
      throw error
    }
    return this.#steps !== undefined
  }

  async *#repair(): AsyncGenerator<void> {
    const { accounts } = this.#parts
    // A record may move to a list that has been passed, so the last walk must find nothing. One that runs beside an
    // earlier release would never do so, and another repair follows it anyway.
    while ((yield* this.#addMissing()) > 0 && !this.#isDue);
    for (let upTo = await accounts.sweep(NEWEST_POSITION); upTo; upTo = await accounts.sweep(upTo)) yield
    await accounts.markFilled()
  }

  /** Returns how many there were. */
  async *#addMissing(): AsyncGenerator<void, number> {
    const { accounts, messages, queries } = this.#parts
    const index = await queries.everything()
    let added = 0
    for (let some = await index(RECORDS_PER_STEP); some.length > 0; some = await index(RECORDS_PER_STEP)) {
      const listedAt = new Map(some.map(({ id, score }) => [id, score]))
      const records = await messages.getMany(await accounts.missingAmong(some))
      await accounts.add(records)
      added += records.filter(({ message, seenAt }) => listedAt.get(message.id) === seenAt).length
      yield
    }
    return added
  }
}
