import { isRpcError, RpcError } from '../../../../core/rpc-error.ts'
import type { Block } from '../../types.ts'
import { resend } from '../issue.ts'
import type { Lane } from '../lane.ts'
import { standingOf } from '../limits.ts'
import type { Outbox } from '../outbox.ts'
import { hasWaited } from '../patience.ts'
import { sizeOfSigned } from '../signing.ts'
import { carriedBy, type Transaction } from '../transaction.ts'
import { PoolCheck } from './pool-check.ts'
import { Replacer } from './replacer.ts'
import { type NextStep, nextStep } from './stuck.ts'

/** Without its key a transaction cannot be repriced, so in the end its messages go by another. */
const ABANDON_BLOCKS = 300
/** More than a search from the largest batch down to one message takes. */
const STEPS_IN_A_ROW = 24

/** Gets a lane moving again, by taking the step that `nextStep` names for each of its transactions. */
export class StuckTransactions {
  readonly #outbox: Outbox
  readonly #pool: PoolCheck

  constructor(outbox: Outbox) {
    this.#outbox = outbox
    this.#pool = new PoolCheck(outbox)
  }

  /** Only starts the work. `hasReady` says whether messages wait for a transaction. */
  unstick(lane: Lane, head: Block, hasReady: boolean): void {
    const { tasks } = this.#outbox
    tasks.start(`pool of ${lane.address}`, () => this.#pool.run(lane, head, hasReady))
    tasks.start(`transactions of ${lane.address}`, async () => {
      for (const { nonce } of lane.pending) {
        await this.#advance(lane, nonce, head, hasReady)
        const refusal = lane.attempts.get(nonce)?.refusal
        // Later nonces wait their turn: none of them could be mined first.
        if (refusal && refusal.kind !== 'nonce-low') return
      }
    })
  }

  async #advance(lane: Lane, nonce: number, head: Block, hasReady: boolean): Promise<void> {
    const outbox = this.#outbox
    for (let steps = 0; steps < STEPS_IN_A_ROW; steps++) {
      const { pending, moved } = lane
      const transaction = pending.find((found) => found.nonce === nonce)
      if (!transaction) return
      const instant = outbox.instant(head)
      const situation = {
        transaction,
        attempt: lane.attempts.get(nonce),
        carries: carriedBy(transaction).length,
        standing: standingOf(outbox.limits, sizeOfSigned(transaction), instant.now),
        isFirst: nonce === lane.minedNonce,
        holdsUpOthers: hasReady || pending.at(-1) !== transaction,
        moved,
      }
      const step = nextStep(situation, instant)
      if (step === 'wait') return
      if (!lane.signer && hasWaited(moved, ABANDON_BLOCKS, instant)) return this.#abandon(transaction)
      // Whatever is not replaced, for want of the key, an estimate or room under the caps, is sent again as it is.
      const replaced = lane.signer && (await this.#replace(step, transaction, head, hasReady))
      if (!replaced && lane.transactions.get(nonce) === transaction) return resend(outbox, transaction, head)
    }
  }

  async #replace(step: NextStep, transaction: Transaction, head: Block, hasReady: boolean): Promise<boolean> {
    const replacer = new Replacer(this.#outbox, transaction, head)
    if (await replacer.isUnneeded()) {
      if (await replacer.cancel()) return true
      // Sending it again as it is would buy a revert.
      throw new RpcError('other', `the no-op for nonce ${transaction.nonce} could not be estimated or stored`)
    }
    try {
      if (step === 'give-way') return await replacer.giveWay(hasReady)
      return step !== 'resend' && step !== 'wait' && (await replacer[step]())
    } catch (error) {
      if (isRpcError(error)) return false
      throw error
    }
  }

  async #abandon(transaction: Transaction): Promise<void> {
    const { transitions } = this.#outbox.ports
    const records = await this.#outbox.recordsOf(transaction)
    await this.#outbox.remove(
      transaction,
      records.map((record) => transitions.pending(record, 'submitter')),
    )
  }
}
