import { setTimeout as sleep } from 'node:timers/promises'
import { type Address, isAddressEqual } from 'viem'
import type { Chain } from '../chain/chain.ts'
import { MULTICALL3 } from '../chain/multicall3.ts'
import * as faults from '../proxy/faults.ts'
import type { Fault, FaultProxy } from '../proxy/proxy.ts'
import type { RpcCall } from '../proxy/replies.ts'
import { waitFor } from '../wait.ts'
import type { Plan } from './plan.ts'

/** What a node that has fallen behind gives for the methods whose answer names no block. */
const STALE_ANSWERS: Record<string, Fault> = {
  eth_sendRawTransaction: faults.swallowSend(),
  eth_getCode: () => ({ result: '0x' }),
  eth_getBlockReceipts: () => ({ result: [] }),
  eth_gasPrice: () => ({ result: '0x1' }),
  eth_maxPriorityFeePerGas: () => ({ result: '0x0' }),
  txpool_inspect: () => ({ result: { pending: {}, queued: {} } }),
  // A subscription that pushes nothing.
  eth_subscribe: () => ({ result: '0x1' }),
}

function faultOf({ method, kind, error, lag }: Plan, head: number): Fault {
  if (kind === 'error') return faults.rpcError(error.message, error.code)
  if (kind === 'hang') return faults.hang()
  if (kind === 'null') return () => ({ result: null })
  return STALE_ANSWERS[method] ?? faults.staleHead(head - lag)
}

/** Where an endpoint that cuts its `eth_getLogs` replies cuts them. */
export const MOST_LOGS = 20

/** Makes the endpoint the sort on which Ferry needs the plan's method. */
export function meetPrecondition({ needs }: Plan, proxy: FaultProxy): void {
  if (needs === 'legacy fees') proxy.add(faults.legacyFees())
  if (needs === 'cut log replies')
    proxy.add(
      faults.rewrite<unknown[]>((logs) => logs.slice(0, MOST_LOGS)),
      { method: 'eth_getLogs' },
    )
  if (needs === 'no Multicall3') {
    const when = ({ params }: RpcCall): boolean => isAddressEqual(params[0] as Address, MULTICALL3)
    proxy.add(() => ({ result: '0x' }), { method: 'eth_getCode', when })
  }
  if (needs === 'no state overrides') {
    const refusal = faults.rpcError('too many arguments, want at most 2', -32_602)
    proxy.add(refusal, { method: 'eth_call', when: ({ params }) => params.length > 2 })
  }
}

/** Deliveries go on without a subscription, so they do not show whether Ferry has made it again. */
export async function subscribesAgain(proxy: FaultProxy): Promise<void> {
  const accepted = proxy.add((call, next) => next(call), { method: 'eth_subscribe' })
  await waitFor('a new subscription', () => accepted.hits > 0, { timeoutMs: 90_000 })
}

/** Plays the plan's fault to its end, and returns how many calls it hit. Throws if Ferry never makes the call. */
export async function playFault(plan: Plan, chain: Chain, proxy: FaultProxy): Promise<number> {
  const { method, onset, durationMs } = plan
  if ('ms' in onset) await sleep(onset.ms)
  const after = 'calls' in onset ? onset.calls : 0
  const rule = proxy.add(faultOf(plan, await chain.blockNumber()), { method, after })
  try {
    await waitFor(`a call of ${method}`, () => rule.hits > 0, { timeoutMs: 90_000 })
    await sleep(durationMs)
    return rule.hits
  } finally {
    rule.remove()
  }
}
