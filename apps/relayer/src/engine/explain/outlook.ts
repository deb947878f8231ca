import type { Address } from 'viem'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { MessageRecord, Obstacle, Wait } from '../../core/record.ts'
import { unfunded } from '../../core/sending/send-waits.ts'
import type { Assessment } from './assess.ts'
import type { Explanation, Outlook } from './explanation.ts'

/**
 * Reasons that only the submitter, or the origin's indexer, can find. A survey needs no key and keeps no accounts, so
 * passing it says nothing new of these.
 */
const BEYOND_A_SURVEY = [
  'over-budget',
  'no-signer',
  'signer-missing',
  'signer-undeployed',
  'transaction-too-large',
  'origin-reorg',
]

const isDelivered = ({ state }: Pick<MessageRecord, 'state'>): boolean =>
  state === 'delivered' || state === 'final'

const blocked = ({ reason, detail, remedy }: Obstacle): Outlook => ({
  status: 'blocked',
  reason,
  detail,
  remedy,
})

/** How an attempt would end now. `undefined` when the chains' answers do not show. */
export function outlookOf(
  record: Pick<MessageRecord, 'state' | 'reason'>,
  assessment: Assessment | undefined,
  held: Obstacle | undefined,
): Outlook | undefined {
  if (assessment?.status === 'done') return { status: 'delivered' }
  // An RPC may lag behind the delivery.
  if (isDelivered(record)) return undefined
  if (assessment?.status === 'skipped') return blocked(assessment.obstacle)
  const wait = assessment?.status === 'waiting' ? assessment.wait : undefined
  // Standby and a dry run come last, so they too mean that it passes.
  if (wait && !wait.deliverable) return blocked(wait)
  if (held) return blocked(held)
  if (!assessment || BEYOND_A_SURVEY.includes(record.reason ?? '')) return undefined
  return wait ? blocked(wait) : { status: 'deliverable' }
}

/** The wait of a call that none of the keys which may send it can pay for. */
export async function lackOfFunds(
  { call, needs }: Extract<Assessment, { status: 'ready' }>,
  chain: ChainDriver,
  signers: readonly Address[],
): Promise<Wait | undefined> {
  const payers = call.from ? [call.from] : signers
  const balances = await Promise.all(payers.map((payer) => chain.balance(payer)))
  return payers.length > 0 && balances.every((balance) => balance < needs)
    ? unfunded(chain, payers, needs)
    : undefined
}

/** Nobody should pay for, or mend, a message that has arrived, even if its record has yet to say so. */
export function withoutAdviceIfDelivered(explanation: Explanation): Explanation {
  if (!isDelivered(explanation) && explanation.outlook?.status !== 'delivered') return explanation
  const { remedy, nextAttemptAt, revert, diagnoses, ...rest } = explanation
  return { ...rest, diagnoses: diagnoses?.map(({ fix, ...finding }) => finding) }
}
