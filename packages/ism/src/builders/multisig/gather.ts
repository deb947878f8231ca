import { errorText } from '../../text.ts'
import { WakeableSleep } from '../../timing.ts'
import type { BuildRequest } from '../../types.ts'
import type { CheckpointAnswer } from '../../validators/checkpoint-answer.ts'
import { Ballot, type Objection } from './ballot.ts'
import { catchUp } from './progress.ts'
import { type Committee, type Member, totalWeight } from './validator-set.ts'

/** A validator that has served nothing for this long is no longer counted on, and another is asked. */
const HEDGE_MS = 250
/** The same for one that keeps serving other checkpoints: it is busy, and asking more would add load. */
const BUSY_HEDGE_MS = 1_500
/** A read that outlasts this goes on, and the next build finds its answer. */
const PATIENCE_MS = { quick: 3_000, fresh: 5_000, survey: 5_000 }

type Mode = BuildRequest['mode']

/** Asks as few validators as can make a quorum at `index`, and more as they fail or dawdle. */
export async function gather(
  committee: Committee,
  index: number,
  objection: Objection,
  mode: Mode,
): Promise<Ballot> {
  const ballot = new Ballot(index, objection)
  const unasked = committee.members.filter(({ validator }) => validator.hasLocation).sort(byPromise(index))
  const askedAt = new Map<Member, number>()
  const pause = new WakeableSleep()
  const deadline = performance.now() + PATIENCE_MS[mode]

  for (let now = performance.now(); now < deadline; now = performance.now()) {
    if (ballot.weight >= committee.threshold && mode !== 'survey') break
    const hopeful = [...askedAt].filter(([member, at]) => !isStalled(member, at, now))
    let expected = ballot.weight + totalWeight(hopeful.map(([member]) => member))
    while (unasked.length > 0 && (expected < committee.threshold || mode === 'survey')) {
      const member = unasked.shift() as Member
      expected += member.weight
      askedAt.set(member, now)
      void ask(member, index, mode).then((answer) => {
        if (!askedAt.delete(member)) return
        if (answer) judge(member, ballot.record(member, answer), index)
        pause.wake()
      })
    }
    if (askedAt.size === 0) break
    await pause.sleep(HEDGE_MS)
  }

  for (const [member, at] of askedAt) {
    if (!isStalled(member, at, performance.now())) continue
    member.validator.noteFault()
    ballot.record(member, { outcome: 'failed', detail: `it has not answered for checkpoint ${index}` })
  }
  askedAt.clear()
  dropOutvoted(ballot, committee.threshold)
  return ballot
}

/** The well-behaved first; then the heaviest, for the fewest signatures; then those known to be ready. */
function byPromise(index: number): (a: Member, b: Member) => number {
  return (a, b) =>
    Number(a.validator.suspect) - Number(b.validator.suspect) ||
    Number(b.weight - a.weight) ||
    Number(b.validator.latestIndex >= index) - Number(a.validator.latestIndex >= index) ||
    a.validator.lastFaultAt - b.validator.lastFaultAt
}

function isStalled({ validator }: Member, askedAt: number, now: number): boolean {
  return now - Math.max(askedAt, validator.lastSignedAt) >= HEDGE_MS || now - askedAt >= BUSY_HEDGE_MS
}

/** `undefined` when the validator's latest index shows that there is no file to read. */
async function ask({ validator }: Member, index: number, mode: Mode): Promise<CheckpointAnswer | undefined> {
  try {
    if (mode === 'quick' && validator.latestIndex < index) {
      await catchUp(validator, index, mode)
      if (validator.latestIndex < index) return undefined
    }
    return await validator.checkpoint(index)
  } catch (error) {
    return { outcome: 'failed', detail: errorText(error) }
  }
}

function judge({ validator }: Member, { outcome }: CheckpointAnswer, index: number): void {
  if (outcome === 'invalid') validator.forgetCheckpoint(index)
  const merelyBehind = outcome === 'missing' && validator.latestIndex < index
  if (outcome !== 'signed' && !merelyBehind) validator.noteFault()
}

/** Short of a quorum nobody knows which side of a split is right, so both are read again next time. */
function dropOutvoted(ballot: Ballot, threshold: bigint): void {
  const agreeing = ballot.best?.signers ?? []
  for (const [member, answer] of ballot.answers) {
    if (answer.outcome !== 'signed' || agreeing.some(({ position }) => position === member.position)) continue
    const detail = `its checkpoint ${ballot.index} has root ${answer.checkpoint.root}, and differs from the others’`
    judge(member, ballot.record(member, { outcome: 'invalid', detail }), ballot.index)
    if (ballot.weight < threshold)
      for (const { validator } of agreeing) validator.forgetCheckpoint(ballot.index)
  }
}
