import type { Chain } from '../../chains/evm/chain.ts'
import { type Refusal, refusal, unrelayedDestination } from '../../core/policy/filters.ts'
import type { Envelope } from '../../core/record.ts'
import type { Session } from './session.ts'

/** What keeps a relayer with this config from even preparing a message. */
export async function hindrance(
  message: Envelope,
  origin: Chain,
  session: Session,
): Promise<Refusal | undefined> {
  const { config, controls, network } = session
  if (!network.find(message.destinationDomain))
    return { state: 'skipped', ...unrelayedDestination(message.destinationDomain) }
  const refused = refusal(message, config, controls)
  if (refused) return refused
  const finalHeight = await origin.finalHeight(origin.pollIntervalMs)
  if (message.block <= finalHeight || message.block <= (await origin.finalHeight(0))) return undefined
  return {
    state: 'waiting',
    reason: 'origin-not-final',
    detail: `It is in block ${message.block}, which ${origin.name}’s reorgPeriod of ${origin.config.reorgPeriod} does not call final yet.`,
    remedy: 'It goes on by itself when that block is final.',
  }
}
