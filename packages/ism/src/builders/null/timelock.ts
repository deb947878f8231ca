import type { Address } from '@ferry/codec'
import { asUint, revertingWith, selector, view } from '../../evm/calls.ts'
import { verifyCall, verifyRejection } from '../../evm/dry-run.ts'
import { GAS } from '../../gas.ts'
import { waiting } from '../../reasons.ts'
import type { BuildRequest } from '../../types/request.ts'
import type { Verdict } from '../../types/results.ts'
import { pollIn } from './poll-in.ts'

export const READY_AT = selector('readyAt(bytes32)')
const asNotReadyUntil = revertingWith('MessageNotReadyUntil(uint48)', (abi) => abi.uint('readyAt', 48))

/** TimelockRouter.sol, and DelayedFlowRouterHookIsm.sol, which extends it. */
export async function timelock(
  ism: Address,
  { destination, messageBytes, messageId, ageMs }: BuildRequest,
): Promise<Verdict> {
  const [verified, readyAt] = await Promise.all([
    destination.read(ism, verifyCall('0x', messageBytes)),
    view(destination, ism, `${READY_AT}${messageId.slice(2)}`, asUint),
  ])
  const obstacle = verifyRejection(ism, verified)
  if (!obstacle) return { status: 'ready', metadata: '0x', gas: 2 * GAS.call }

  const until = asNotReadyUntil(verified)
  if (until !== undefined) {
    const time = new Date(until * 1_000).toJSON() ?? `Unix time ${until}`
    return waiting(
      'timelocked',
      `Timelock ${ism} holds this message until ${time}.`,
      'The destination must reach that time.',
      // biome-ignore lint/plugin: the chain names a date, and `pollIn` bounds what a wrong clock makes of it
      [pollIn(until * 1_000 - Date.now(), ageMs)],
    )
  }
  if (readyAt.value !== 0n) return { status: 'waiting', ...obstacle }
  return waiting(
    'timelocked',
    `Timelock ${ism} has not started the clock for this message.`,
    'The companion message that its hook sent from the origin must be delivered first.',
    [readyAt.changed],
  )
}
