import { setTimeout as sleep } from 'node:timers/promises'
import type { Hex } from 'viem'
import { waitFor } from '../wait.ts'
import { auditRun, type ChaosAudit } from './audit.ts'
import type { ChaosChain } from './chaos-chain.ts'
import type { ChaosSolana } from './chaos-solana.ts'
import { NEXT_KEY, type Network, startNetwork } from './network.ts'
import { Random } from './random.ts'
import type { Scenario } from './scenario.ts'
import { ALL_SCENARIOS, type Groups, QUICK_SCENARIOS } from './scenarios.ts'

type Target = ChaosChain | ChaosSolana

const MESSAGES_PER_DISPATCH = 20
/** The run sends one undeliverable message for this many deliverable ones. */
const UNDELIVERABLE_SHARE = 20
const RECOVERY_DEADLINE_MS = 240_000

export interface ChaosOptions {
  seed: number
  messages: number
  /** How long faults and traffic go on. */
  durationMs: number
  scenarios: Groups
  log(line: string): void
}

export interface ChaosReport extends ChaosAudit {
  /** From the end of the last fault to the last delivery. Unset when that never came. */
  recoveryMs: number | undefined
  /** The output of each Ferry process, in the order they started. */
  logs: string[][]
}

export const FULL = { messages: 2_000, durationMs: 90_000, scenarios: ALL_SCENARIOS }
export const SHORT = { messages: 300, durationMs: 30_000, scenarios: QUICK_SCENARIOS }

const sleepUntil = (time: number): Promise<void> => sleep(Math.max(0, time - performance.now()))

/** Runs each scenario of a group once, in a seeded order, at a random time within its own slice of the run. */
async function runGroup(
  network: Network,
  group: Record<string, Scenario>,
  random: Random,
  options: ChaosOptions,
): Promise<void> {
  const startedAt = performance.now()
  const order = random.shuffled(Object.entries(group))
  const sliceMs = options.durationMs / order.length
  for (const [position, [name, scenario]] of order.entries()) {
    const holdMs = sliceMs * random.between(0.3, 0.7)
    await sleepUntil(startedAt + position * sliceMs + random.between(0, sliceMs - holdMs))
    options.log(name)
    await scenario({ network, random: random.fork(name), hold: () => sleep(holdMs) })
  }
}

function dispatch(
  { chains, solana }: Network,
  random: Random,
  count: number,
  deliverable: boolean,
): Promise<unknown> {
  const [from, to] = random.shuffled([...chains, solana]) as [Target, Target]
  const recipient = deliverable ? random.pick(to.recipients.deliverable) : to.recipients.reverting
  // Nonces are used again after a reorg. A random body gives the new messages different ids.
  const salt = random.between(0, 1)
  return from.dispatch({ to: to.chain, recipient, count, body: `${salt}` })
}

async function sendTraffic(
  network: Network,
  random: Random,
  { messages, durationMs }: ChaosOptions,
): Promise<void> {
  const startedAt = performance.now()
  await dispatch(network, random, Math.ceil(messages / UNDELIVERABLE_SHARE), false)
  for (let sent = 0; sent < messages; sent += MESSAGES_PER_DISPATCH) {
    await sleepUntil(startedAt + (durationMs * sent) / messages)
    await dispatch(network, random, Math.min(MESSAGES_PER_DISPATCH, messages - sent), true)
  }
}

/** The deliverable messages on the canonical chains. */
async function deliverableIds({ chains, solana }: Network): Promise<Hex[]> {
  const targets = [...chains, solana]
  const recipients = targets.flatMap((target) => target.recipients.deliverable)
  return (await Promise.all(targets.map((target) => target.dispatched(recipients)))).flat()
}

/** Funds the relayer and sends messages again, where a reorg undid the funding or the dispatch. */
async function repairAfterReorgs(
  network: Network,
  random: Random,
  { messages }: ChaosOptions,
): Promise<void> {
  for (const target of network.chains)
    for (const key of [network.devnet.relayer, NEXT_KEY])
      await target.betweenBlocks(() => target.chain.setBalance(key))
  const missing = messages - (await deliverableIds(network)).length
  if (missing > 0) await dispatch(network, random, missing, true)
}

async function recover(network: Network, ids: readonly Hex[]): Promise<number | undefined> {
  const startedAt = performance.now()
  const options = { timeoutMs: RECOVERY_DEADLINE_MS, intervalMs: 500 }
  try {
    await waitFor('every delivery', async () => (await network.undelivered(ids)).length === 0, options)
    const recoveryMs = performance.now() - startedAt
    await waitFor('Ferry to finish', async () => (await network.unfinished()) === 0, { intervalMs: 500 })
    return recoveryMs
  } catch {
    // The audit says what is missing.
    return undefined
  }
}

/** The seed fixes the faults, their order, their targets and their planned times, but not how processes interleave. */
export async function runChaos(options: ChaosOptions): Promise<ChaosReport> {
  const random = new Random(`${options.seed}`)
  const network = await startNetwork()
  const ended = new AbortController()
  const miners = Promise.all(network.chains.map((target) => target.mineBlocks(ended.signal)))
  const run = async (): Promise<ChaosReport> => {
    await Promise.all([
      sendTraffic(network, random.fork('traffic'), options),
      ...Object.entries(options.scenarios).map(([name, group]) =>
        runGroup(network, group, random.fork(name), options),
      ),
    ])
    await repairAfterReorgs(network, random.fork('repair'), options)
    options.log('the faults are over')
    const ids = await deliverableIds(network)
    const recoveryMs = await recover(network, ids)
    return { ...(await auditRun(network, ids)), recoveryMs, logs: network.ferries.map(({ lines }) => lines) }
  }
  try {
    const [report] = await Promise.all([run().finally(() => ended.abort()), miners])
    return report
  } finally {
    ended.abort()
    await network.stop()
  }
}
