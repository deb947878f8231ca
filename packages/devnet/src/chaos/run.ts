import { setTimeout as sleep } from 'node:timers/promises'
import type { Hex } from 'viem'
import { waitFor } from '../wait.ts'
import { Dice } from './dice.ts'
import type { Stage } from './stage.ts'
import { TROUBLES, type Trouble } from './troubles.ts'
import { judge, type Verdict } from './verdict.ts'
import { createWorld, type World } from './world.ts'

const MESSAGES_PER_DISPATCH = 20
/** One undeliverable message goes with this many others. */
const UNDELIVERABLE_SHARE = 20
const RECOVERY_DEADLINE_MS = 240_000

export interface ChaosOptions {
  seed: number
  messages: number
  /** How long faults and traffic go on. */
  stormMs: number
  say(line: string): void
}

export interface ChaosReport extends Verdict {
  /** From the end of the last fault to the last delivery. Unset when that never came. */
  recoveryMs: number | undefined
  /** The output of each Ferry process, in the order they started. */
  logs: string[][]
}

export const FULL = { messages: 2_000, stormMs: 90_000 }
export const SHORT = { messages: 300, stormMs: 30_000 }

const sleepUntil = (time: number): Promise<void> => sleep(Math.max(0, time - Date.now()))

/** Plays every trouble of a group once, in a seeded order, each somewhere in its own share of the storm. */
async function play(
  world: World,
  group: Record<string, Trouble>,
  dice: Dice,
  options: ChaosOptions,
): Promise<void> {
  const startedAt = Date.now()
  const deck = dice.shuffled(Object.entries(group))
  const shareMs = options.stormMs / deck.length
  for (const [position, [name, trouble]] of deck.entries()) {
    const holdMs = shareMs * dice.between(0.3, 0.7)
    await sleepUntil(startedAt + position * shareMs + dice.between(0, shareMs - holdMs))
    options.say(name)
    await trouble({ world, dice: dice.fork(name), hold: () => sleep(holdMs) })
  }
}

function dispatch({ stages }: World, dice: Dice, count: number, deliverable: boolean): Promise<unknown> {
  const [from, to] = dice.shuffled(stages) as [Stage, Stage]
  const recipient = deliverable ? dice.pick(to.recipients.deliverable) : to.recipients.reverting
  // After a reorg the same nonces are used again, and must make other ids.
  const mark = dice.between(0, 1)
  const body = (position: number): string => `${mark} ${position}`
  return from.alone(() => from.chain.dispatchMany({ to: to.chain, recipient, count, body }))
}

async function sendTraffic(world: World, dice: Dice, { messages, stormMs }: ChaosOptions): Promise<void> {
  const startedAt = Date.now()
  await dispatch(world, dice, Math.ceil(messages / UNDELIVERABLE_SHARE), false)
  for (let sent = 0; sent < messages; sent += MESSAGES_PER_DISPATCH) {
    await sleepUntil(startedAt + (stormMs * sent) / messages)
    await dispatch(world, dice, Math.min(MESSAGES_PER_DISPATCH, messages - sent), true)
  }
}

/** The deliverable messages on the canonical chains. */
async function owed({ stages }: World): Promise<Hex[]> {
  const recipients = stages.flatMap((stage) => stage.recipients.deliverable)
  return (await Promise.all(stages.map((stage) => stage.dispatched(recipients)))).flat()
}

/** Makes good what reorgs have undone: the refill of a wallet, and dispatches. */
async function calm(world: World, dice: Dice, { messages }: ChaosOptions): Promise<void> {
  for (const stage of world.stages) await stage.alone(() => stage.chain.setBalance(world.devnet.relayer))
  const missing = messages - (await owed(world)).length
  if (missing > 0) await dispatch(world, dice, missing, true)
}

async function recover(world: World, ids: readonly Hex[]): Promise<number | undefined> {
  const startedAt = Date.now()
  const options = { timeoutMs: RECOVERY_DEADLINE_MS, intervalMs: 500 }
  try {
    await waitFor('every delivery', async () => (await world.undelivered(ids)).length === 0, options)
    const recoveryMs = Date.now() - startedAt
    await waitFor('Ferry to finish', async () => (await world.unfinished()) === 0, { intervalMs: 500 })
    return recoveryMs
  } catch {
    // The verdict says what is missing.
    return undefined
  }
}

/** The seed fixes the faults, their order, their targets and their planned times, but not how processes interleave. */
export async function runChaos(options: ChaosOptions): Promise<ChaosReport> {
  const dice = new Dice(`${options.seed}`)
  const world = await createWorld()
  const ended = new AbortController()
  const clocks = Promise.all(world.stages.map((stage) => stage.makeBlocks(ended.signal)))
  const story = async (): Promise<ChaosReport> => {
    await Promise.all([
      sendTraffic(world, dice.fork('traffic'), options),
      ...Object.entries(TROUBLES).map(([name, group]) => play(world, group, dice.fork(name), options)),
    ])
    await calm(world, dice.fork('calm'), options)
    options.say('the faults are over')
    const ids = await owed(world)
    const recoveryMs = await recover(world, ids)
    return { ...(await judge(world, ids)), recoveryMs, logs: world.ferries.map(({ lines }) => lines) }
  }
  try {
    const [report] = await Promise.all([story().finally(() => ended.abort()), clocks])
    return report
  } finally {
    ended.abort()
    await world.devnet.stop()
  }
}
