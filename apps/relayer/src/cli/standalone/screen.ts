import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Exclusion } from '../../core/policy/filters.ts'
import { screenMessage } from '../../core/policy/screen.ts'
import type { Envelope } from '../../core/record.ts'
import { idleFix, isIdle, needsLaterBlocks } from '../../engine/indexing/idle-chain.ts'
import type { Session } from './session.ts'

/** What keeps a relayer with this config from even preparing a message. */
export async function screenWithoutIndex(
  message: Envelope,
  origin: ChainDriver,
  session: Session,
): Promise<Exclusion | undefined> {
  const refused = screenMessage(message, session)
  if (refused) return refused
  const isFinal = async (maxAgeMs: number): Promise<boolean> =>
    message.block <= (await origin.finality(maxAgeMs)).height
  if ((await isFinal(origin.pollIntervalMs)) || (await isFinal(0))) return undefined
  const isStuck = needsLaterBlocks(origin) && (await isIdle(origin))
  return {
    state: 'waiting',
    reason: 'origin-not-final',
    detail: `It is in block ${message.block}, which ${origin.name}’s reorgPeriod of ${origin.config.reorgPeriod} does not call final yet.${isStuck ? ' The chain has stopped making blocks.' : ''}`,
    remedy: isStuck
      ? idleFix(origin.config, message.block, (await origin.head(origin.pollIntervalMs)).number)
      : 'It goes on by itself when that block is final.',
  }
}
