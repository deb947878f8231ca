import { WakeableSleep } from '@ferry/io/timing'
import { errorText } from '../../text.ts'
import type { BuildMode } from '../../types/mode.ts'
import type { CheckpointAnswer } from '../../validators/checkpoint-answer.ts'
import { catchUp } from './progress.ts'
import { type CheckpointCheck, SignatureTally } from './signature-tally.ts'
import { type Committee, type Member, totalWeight } from './validator-set.ts'

/** A validator that has served nothing for this long is no longer counted on, and another is asked. */
const HEDGE_MS = 250
/** A validator that is still serving other checkpoints is only busy, and gets this long instead. */
const BUSY_HEDGE_MS = 1_500
/** The longest that a build waits. A read that takes longer goes on, and the next build uses its answer. */
const PATIENCE_MS = { quick: 3_000, fresh: 5_000, survey: 5_000 }

/** Asks as few validators as can make a quorum at `index`, and more as they fail or are slow. */
export async function collectSignatures(
  committee: Committee,
  index: number,
  check: CheckpointCheck,
  mode: BuildMode,
): Promise<SignatureTally> {
  const tally = new SignatureTally(index, check)
  const unasked = committee.members
    .filter(({ validator }) => validator.hasLocation)
    .sort(askingOrder(committee, index))
  const askedAt = new Map<Member, number>()
  const pause = new WakeableSleep()
  const deadline = performance.now() + PATIENCE_MS[mode]

  for (let now = performance.now(); now < deadline; now = performance.now()) {
    if (tally.weight >= committee.threshold && mode !== 'survey') break
    const stillExpected = [...askedAt].filter(([member, at]) => !isStalled(member, at, now))
    let expected = tally.weight + totalWeight(stillExpected.map(([member]) => member))
    while (unasked.length > 0 && (expected < committee.threshold || mode === 'survey')) {
      const member = unasked.shift() as Member
      expected += member.weight
      askedAt.set(member, now)
      void ask(member, index, mode).then((answer) => {
        if (!askedAt.delete(member)) return
        if (answer) noteIfFaulty(member, tally.record(member, answer), index)
        pause.wake()
      })
    }
    if (askedAt.size === 0) break
    await pause.sleep(HEDGE_MS)
  }

  for (const [member, at] of askedAt) {
    if (!isStalled(member, at, performance.now())) continue
    member.validator.noteFault()
    tally.record(member, { outcome: 'failed', detail: `it has not answered for checkpoint ${index}` })
  }
  askedAt.clear()
  rejectMinority(tally, committee.threshold)
  return tally
}

/** Those with no recent fault first; then those that make the cheapest metadata; then those known to be ready. */
function askingOrder({ earlyAreCheaper }: Committee, index: number): (a: Member, b: Member) => number {
  return (a, b) =>
    Number(a.validator.suspect) - Number(b.validator.suspect) ||
    Number(b.weight - a.weight) ||
    (earlyAreCheaper ? a.position - b.position : 0) ||
    Number(b.validator.reachedIndex >= index) - Number(a.validator.reachedIndex >= index) ||
    a.validator.lastFaultAt - b.validator.lastFaultAt
}

function isStalled({ validator }: Member, askedAt: number, now: number): boolean {
  return now - Math.max(askedAt, validator.lastSignedAt) >= HEDGE_MS || now - askedAt >= BUSY_HEDGE_MS
}

/** `undefined` when the validator's latest index shows that there is no file to read. */
async function ask(
  { validator }: Member,
  index: number,
  mode: BuildMode,
): Promise<CheckpointAnswer | undefined> {
  try {
    if (mode === 'quick' && validator.reachedIndex < index) {
      await catchUp(validator, index, mode)
      if (validator.reachedIndex < index) return undefined
    }
    return await validator.checkpoint(index)
  } catch (error) {
    return { outcome: 'failed', detail: errorText(error) }
  }
}

function noteIfFaulty({ validator }: Member, { outcome }: CheckpointAnswer, index: number): void {
  if (outcome === 'invalid') validator.forgetCheckpoint(index)
  const merelyBehind = outcome === 'missing' && validator.latestIndex < index
  if (outcome !== 'signed' && !merelyBehind) validator.noteFault()
}

/**
 * Marks checkpoints that differ from the heaviest group's as invalid. If that group is no quorum either, it
 * may be the one that is wrong, so its checkpoints are also read again next time.
 */
function rejectMinority(tally: SignatureTally, threshold: bigint): void {
  const agreeing = tally.best?.signers ?? []
  for (const [member, answer] of tally.answers) {
    if (answer.outcome !== 'signed' || agreeing.some(({ position }) => position === member.position)) continue
    const detail = `its checkpoint ${tally.index} has root ${answer.checkpoint.root}, and differs from the others’`
    noteIfFaulty(member, tally.record(member, { outcome: 'invalid', detail }), tally.index)
    if (tally.weight < threshold)
      for (const { validator } of agreeing) validator.forgetCheckpoint(tally.index)
  }
}
