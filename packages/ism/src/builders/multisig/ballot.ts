import type { Checkpoint, Hex } from '@ferry/codec'
import type { CheckpointAnswer, VerifiedCheckpoint } from '../../validators/checkpoint-answer.ts'
import type { Member } from './validator-set.ts'

/** Validators that signed the very same checkpoint. */
export interface Agreement {
  checkpoint: Checkpoint
  weight: bigint
  signers: (Member & { signature: Hex })[]
}

/** Says what is wrong with a properly signed checkpoint, or nothing when it serves. */
export type Objection = (checkpoint: Checkpoint) => string | undefined

/** What a set's members have answered for one index. */
export class Ballot {
  readonly index: number
  readonly answers = new Map<Member, CheckpointAnswer>()
  /** The heaviest agreement on a checkpoint that serves. */
  best: Agreement | undefined
  /** The heaviest agreement on one that does not. */
  dissent: Agreement | undefined
  readonly #objection: Objection
  readonly #agreements = new Map<Hex, Agreement>()

  constructor(index: number, objection: Objection) {
    this.index = index
    this.#objection = objection
  }

  get weight(): bigint {
    return this.best?.weight ?? 0n
  }

  /** Returns the answer as counted: a checkpoint that does not serve becomes invalid. */
  record(member: Member, answer: CheckpointAnswer): CheckpointAnswer {
    const counted = answer.outcome === 'signed' ? this.#count(member, answer) : answer
    this.answers.set(member, counted)
    return counted
  }

  #count(member: Member, signed: VerifiedCheckpoint & CheckpointAnswer): CheckpointAnswer {
    const agreement = this.#agreements.get(signed.digest) ?? {
      checkpoint: signed.checkpoint,
      weight: 0n,
      signers: [],
    }
    this.#agreements.set(signed.digest, agreement)
    agreement.weight += member.weight
    agreement.signers.push({ ...member, signature: signed.signature })

    const objection = this.#objection(signed.checkpoint)
    const side = objection ? 'dissent' : 'best'
    if (agreement.weight > (this[side]?.weight ?? -1n)) this[side] = agreement
    return objection ? { outcome: 'invalid', detail: `its checkpoint ${this.index} ${objection}` } : signed
  }
}
