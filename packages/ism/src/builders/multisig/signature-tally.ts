import type { Checkpoint, Hex } from '@ferry/codec'
import type { CheckpointAnswer, VerifiedCheckpoint } from '../../validators/checkpoint-answer.ts'
import type { Member } from './validator-set.ts'

/** Validators that signed the very same checkpoint. */
export interface Agreement {
  checkpoint: Checkpoint
  weight: bigint
  signers: (Member & { signature: Hex })[]
}

/** Says why a properly signed checkpoint cannot prove this message; `undefined` when it can. */
export type CheckpointCheck = (checkpoint: Checkpoint) => string | undefined

/** What a set's members have answered for one index. */
export class SignatureTally {
  readonly index: number
  readonly answers = new Map<Member, CheckpointAnswer>()
  /** The heaviest agreement on a checkpoint that can prove the message. */
  best: Agreement | undefined
  /** The heaviest agreement on one that cannot. */
  bestMismatch: Agreement | undefined
  readonly #check: CheckpointCheck
  readonly #agreements = new Map<Hex, Agreement & { problem: string | undefined }>()

  constructor(index: number, check: CheckpointCheck) {
    this.index = index
    this.#check = check
  }

  get weight(): bigint {
    return this.best?.weight ?? 0n
  }

  /** Returns the answer as counted: a checkpoint that cannot prove the message becomes invalid. */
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
      problem: this.#check(signed.checkpoint),
    }
    this.#agreements.set(signed.digest, agreement)
    agreement.weight += member.weight
    agreement.signers.push({ ...member, signature: signed.signature })

    const { problem } = agreement
    const side = problem ? 'bestMismatch' : 'best'
    if (agreement.weight > (this[side]?.weight ?? -1n)) this[side] = agreement
    return problem ? { outcome: 'invalid', detail: `its checkpoint ${this.index} ${problem}` } : signed
  }
}
