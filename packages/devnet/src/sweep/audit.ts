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
  id: string
  state?: string
  reason?: string
  delivery?: { by: string }
}

/** Waits until Ferry shows every message as final, or until it is too late, and returns what it shows then. */
async function finalViews(ferry: Ferry, messages: readonly SentMessage[]): Promise<MessageView[]> {
  const view = async ({ id }: SentMessage): Promise<MessageView> => ({
    ...(await ferry.get<MessageView>(`/v1/messages/${id}?live=false`)).body,
    id,
  })
  const views: MessageView[] = []
  const allFinal = async (): Promise<boolean> => {
    for (const message of messages.slice(views.length)) {
      const found = await view(message)
      if (found.state !== 'final') return false
      views.push(found)
    }
    return true
  }
  await ferry.waitFor('every message to be final', allFinal, RECOVERY).catch(() => undefined)
  return ferry.running ? [...views, ...(await Promise.all(messages.slice(views.length).map(view)))] : views
}

function auditViews(views: readonly MessageView[]): string[] {
  const open = views.filter(({ state }) => state !== 'final')
  const miscredited = views.filter(({ delivery }) => delivery && delivery.by !== 'ferry')
  return [
    ...problem(
      'messages never became final',
      open.map(({ id, state, reason = '' }) => `${id}, ${state} ${reason}`),
    ),
    ...problem(
      'deliveries were credited to someone else',
      miscredited.map(({ id }) => id),
    ),
  ]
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
  const views = await finalViews(
    ferry,
    sides.flatMap(({ expected }) => expected),
  )
  return [
    ...(ferry.running ? [] : [`Ferry exited: ${ferry.tail(3)}`]),
    ...(await Promise.all(sides.map((side) => auditChain(side, signer)))).flat(),
    ...auditViews(views),
  ]
}
