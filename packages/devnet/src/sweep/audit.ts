import type { Account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import type { Contract } from '../chain/contract.ts'
import type { SentMessage } from '../chain/dispatch.ts'
import { settle } from '../chain/settlement.ts'
import { problem, problemsOf } from '../chaos/audit.ts'
import type { Ferry } from '../process/ferry.ts'
import type { FaultProxy } from '../proxy/proxy.ts'
import { METHODS } from './plan.ts'

const RECOVERY = { timeoutMs: 90_000, intervalMs: 500 }

/** One seed's own part of one chain. */
export interface Side {
  chain: Chain
  proxy: FaultProxy
  recipients: Contract[]
  firstBlock: number
  /** The messages that were sent to this chain. */
  expected: SentMessage[]
}

interface MessageView {
  state?: string
  reason?: string
  delivery?: { by: string }
}

/** Waits until Ferry shows each message as final and as its own delivery. Describes those that never are. */
async function unfinished(ferry: Ferry, messages: readonly SentMessage[]): Promise<string[]> {
  const open = new Map(messages.map(({ id }) => [id, 'not asked about']))
  const review = async (all: boolean): Promise<boolean> => {
    for (const id of open.keys()) {
      const { state, reason, delivery } = (await ferry.get<MessageView>(`/v1/messages/${id}?live=false`)).body
      if (state === 'final' && delivery?.by === 'ferry') open.delete(id)
      else
        open.set(id, [state ?? 'unknown', reason, delivery && `by ${delivery.by}`].filter(Boolean).join(', '))
      if (open.has(id) && !all) return false
    }
    return true
  }
  await ferry
    .waitFor('every message to be final', () => review(false), RECOVERY)
    .catch(() => ferry.running && review(true))
  return [...open].map(([id, state]) => `${id} is ${state}`)
}

async function auditChain({ chain, proxy, firstBlock, expected }: Side, signer: Account): Promise<string[]> {
  const audit = await chain.audit(signer, firstBlock)
  const noOps = audit.transactions.filter(({ carried }) => carried.length === 0).map(({ hash }) => hash)
  const lost = expected.map(({ id }) => id).filter((id) => !audit.delivered.includes(id))
  const unswept = Object.keys(proxy.counts).filter((method) => !Object.hasOwn(METHODS, method))
  return [
    ...problem(`messages never reached ${chain.name}`, lost),
    ...problemsOf(chain.name, settle([audit], audit.delivered)),
    ...problem(`no-ops were paid for on ${chain.name}`, noOps),
    ...problem('methods were called that the sweep does not list', unswept),
  ]
}

/** One line for each promise that was broken. The key is the seed's own, so all that it sent is Ferry's doing. */
export async function auditTrial(ferry: Ferry, sides: readonly Side[], signer: Account): Promise<string[]> {
  const open = await unfinished(
    ferry,
    sides.flatMap(({ expected }) => expected),
  )
  return [
    ...(ferry.running ? [] : [`Ferry exited: ${ferry.tail(3)}`]),
    ...(await Promise.all(sides.map((side) => auditChain(side, signer)))).flat(),
    ...problem("messages were not recorded as Ferry's final deliveries", open),
  ]
}
