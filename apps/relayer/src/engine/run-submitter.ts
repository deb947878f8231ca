import type { ChainDriver, SubmitterPorts } from '../core/chain-driver.ts'
import { screenRecord } from '../core/policy/screen.ts'
import type { TransactionStore } from '../core/stores.ts'
import type { LaneStore } from '../store/lane-store.ts'
import type { Lease } from '../store/leases.ts'
import type { EngineParts } from './engine-parts.ts'
import { Finalizer } from './finalizer.ts'
import { createSendGate } from './send-gate.ts'

type SubmitterParts = Omit<EngineParts, 'replica'>

function leasedTransactions(lanes: LaneStore, lease: Lease): TransactionStore {
  return {
    load: () => lanes.transactions(),
    write: (write) => lanes.write(lease, write),
    publishStatus: (status) => lanes.publishStatus(status),
    takeResyncRequest: () => lanes.takeResyncRequest(),
  }
}

/** Runs a destination's submitter and finalizer until `signal` aborts. It must when the lease ends. */
export async function runSubmitter(
  chain: ChainDriver,
  lease: Lease,
  parts: SubmitterParts,
  signal: AbortSignal,
): Promise<void> {
  const { log, events, loops, store, transitions, protocols } = parts
  const { domainId } = chain.config
  const ports: SubmitterPorts = {
    log,
    events,
    loops,
    transitions,
    protocols,
    messages: store.messages,
    signals: store.signals,
    transactions: leasedTransactions(store.lanes(domainId), lease),
    gate: createSendGate(parts),
    screen: (record) => screenRecord(record, parts, transitions),
    onReady: (listener) => store.notifications.onReady(domainId, listener),
  }
  const finalizer = new Finalizer(chain, parts)
  await Promise.all([
    chain.runSubmitter(ports, signal),
    loops.run({ name: 'finalizer', chain: chain.name, signal, step: () => finalizer.step() }),
  ])
}
