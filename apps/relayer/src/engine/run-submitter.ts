import type { ChainDriver, SubmitterPorts } from '../core/chain-driver.ts'
import { deliveryBodyRules } from '../core/policy/body-rules.ts'
import { screenRecord } from '../core/policy/screen.ts'
import type { MessageRecord } from '../core/record.ts'
import type { MessageStore, TransactionStore } from '../core/stores.ts'
import type { LaneStore } from '../store/lane-store.ts'
import type { Lease } from '../store/leases.ts'
import { runSimulator } from './dry-run/simulator.ts'
import type { EngineParts } from './engine-parts.ts'
import { Finalizer } from './finalizer.ts'
import { reopenWithoutTransaction } from './lost-transactions.ts'
import { matchAhead } from './match-ahead.ts'
import { createSendGate } from './send-gate.ts'
import { createSpendBudget } from './spend-budget.ts'
import { StallWatch } from './stall-watch.ts'

type SubmitterParts = Omit<EngineParts, 'replica'>

function leasedTransactions(lanes: LaneStore, lease: Lease, stalls: StallWatch): TransactionStore {
  return {
    lostWrites: lease.lostWrites,
    load: () => lanes.transactions(),
    write: (write) => lanes.write(lease, write),
    lastStatus: () => lanes.status(),
    publishStatus: (status) => stalls.publish(status),
    takeResyncRequest: () => lanes.takeResyncRequest(),
  }
}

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

/** Runs a destination's submitter, and the loops that watch over its messages, until `signal` aborts. It must when the lease ends. */
export async function runSubmitter(
  chain: ChainDriver,
  lease: Lease,
  parts: SubmitterParts,
  signal: AbortSignal,
): Promise<void> {
  const { log, events, loops, store, transitions, protocols } = parts
  const { domainId } = chain.config
  const lanes = store.lanes(domainId)
  const stalls = new StallWatch(chain, parts, await lanes.status())
  const ports: SubmitterPorts = {
    log,
    events,
    loops,
    transitions,
    protocols,
    messages: matchedMessages(parts),
    signals: store.signals,
    transactions: leasedTransactions(lanes, lease, stalls),
    gate: createSendGate(parts),
    budget: createSpendBudget(chain.config, parts),
    screen: (record) => screenRecord(record, parts, transitions),
    onReady: (listener) => store.notifications.onReady(domainId, listener),
  }
  const finalizer = new Finalizer(chain, parts)
  await Promise.all([
    parts.config.dryRun ? runSimulator(chain, ports, signal) : chain.runSubmitter(ports, signal),
    stalls.run(signal),
    loops.run({
      name: 'lost-transactions',
      chain: chain.name,
      signal,
      step: () => reopenWithoutTransaction(chain, parts),
    }),
    loops.run({ name: 'finalizer', chain: chain.name, signal, step: () => finalizer.step() }),
  ])
}
