import { WakeableSleep } from '@ferry/io/timing'
import type { ChainConfig } from '../../config/types.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { deliveryBodyRules, screenRecord } from '../../core/policy/screen.ts'
import type { MessageRecord } from '../../core/record.ts'
import type { MessageStore } from '../../core/stores.ts'
import type { Lease } from '../../store/leases.ts'
import { systemClock } from '../../support/clock.ts'
import { isDispatchGone } from '../dispatch-check.ts'
import { simulateReady } from '../dry-run/simulator.ts'
import type { EngineParts } from '../engine-parts.ts'
import { Finalizer } from '../finalizer.ts'
import type { Term } from '../leadership.ts'
import { matchAhead } from '../match-ahead.ts'
import { rejudge } from '../rejudge.ts'
import { reopenWithoutTransaction } from './lost-transactions.ts'
import type { SubmitPorts } from './ports.ts'
import { createSendGate } from './send-gate.ts'
import { StallWatch } from './stall.ts'
import { emptyMemory, Submitter, type SubmitterMemory } from './submitter.ts'
import { Upkeep } from './upkeep.ts'

type SubmitterParts = Omit<EngineParts, 'replica'>

const FOLLOW_SPEND_MS = 1_000

const memories = new WeakMap<ChainDriver, SubmitterMemory>()

/** A message that another replica prepared is left out of `ready` while a slow pattern runs on its body. */
function matchedMessages({ store: { messages }, config, controls }: SubmitterParts): MessageStore {
  return {
    getMany: (ids) => messages.getMany(ids),
    write: (changes) => messages.write(changes),
    async ready(destination: number, limit: number): Promise<MessageRecord[]> {
      const records = await messages.ready(destination, limit)
      const rules = deliveryBodyRules(config, controls())
      return records.filter(({ message }) => matchAhead(message, rules) === undefined)
    },
  }
}

function portsOf(chain: ChainDriver, lease: Lease, stalls: StallWatch, parts: SubmitterParts): SubmitPorts {
  const { log, events, loops, store, transitions, protocols } = parts
  const { domainId } = chain.config
  const lanes = store.lanes(domainId)
  return {
    chain,
    limits: chain.config.spendLimit,
    clock: loops.clock,
    log: log.child({ chain: chain.name }),
    events,
    transitions,
    protocols,
    gate: createSendGate(parts),
    messages: matchedMessages(parts),
    signals: store.signals,
    transactions: {
      lostWrites: lease.lostWrites,
      load: () => lanes.transactions(),
      spentToday: (now) => store.costs.followSpend(domainId, now),
      commit: (write) => lanes.write(lease, write),
      lastStatus: () => lanes.status(),
      publishStatus: (status) => stalls.publish(status),
      takeResyncRequest: () => lanes.takeResyncRequest(),
    },
    screen: (record) => screenRecord(record, parts, transitions),
    isDispatchGone: (record) => isDispatchGone(record, parts.network),
    onSimulated: (message, ms) => store.messages.charge(message, ms),
  }
}

/** Runs a destination's submitter, and the loops that watch over its messages, until the term ends. */
export async function runSubmitter(chain: ChainDriver, term: Term, parts: SubmitterParts): Promise<void> {
  const { lease, signal } = term
  const { config, loops, store } = parts
  const { domainId } = chain.config
  const stalls = new StallWatch(chain, parts, await store.lanes(domainId).status())
  term.isStalled = () => stalls.isStalled
  const ports = portsOf(chain, lease, stalls, parts)
  const pause = new WakeableSleep()
  const loop = (name: string, step: () => Promise<number>, own?: WakeableSleep): Promise<void> =>
    loops.run({ name, chain: chain.name, signal, step, pause: own })

  const send = async (): Promise<void> => {
    const memory = memories.get(chain) ?? emptyMemory(ports.clock)
    memories.set(chain, memory)
    const submitter = new Submitter(ports, memory, pause.wake)
    await submitter.load()
    const upkeep = new Upkeep(submitter)
    await Promise.all([
      loop('submitter', () => submitter.step(), pause),
      loop('submitter-upkeep', () => upkeep.step()),
    ])
    const wasLost = lease.signal.aborted
    await submitter.drain()
    memory.ledger.transactions = wasLost ? submitter.parts.ledger.all : []
  }

  store.notifications.onReady(domainId, pause.wake)
  const finalizer = new Finalizer(chain, parts)
  await Promise.all([
    config.dryRun ? loop('submitter', () => simulateReady(ports), pause) : send(),
    stalls.run(signal),
    loop('lost-transactions', () => reopenWithoutTransaction(chain, parts)),
    loops.run({
      name: 'settings',
      chain: chain.name,
      signal,
      background: true,
      step: () => rejudge(domainId, parts, signal),
    }),
    loop('finalizer', () => finalizer.step()),
  ])
}

/** Keeps the day's count in this process too, lease or no lease, so that it outlives a loss of Redis's data. */
export async function followSpend(
  { name, domainId, spendLimit }: ChainConfig,
  { store, loops }: Pick<EngineParts, 'store' | 'loops'>,
  signal: AbortSignal,
): Promise<void> {
  if (spendLimit.perDay === undefined) return
  const step = (): Promise<number> =>
    store.costs.followSpend(domainId, systemClock.now()).then(() => FOLLOW_SPEND_MS)
  await loops.run({ name: 'spend-count', chain: name, signal, step })
}
