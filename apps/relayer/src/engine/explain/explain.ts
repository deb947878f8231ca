import { withDeadline } from '@ferry/io/timing'
import type { Address, Hex } from 'viem'
import { idsOf, withAccountsShown } from '../../core/chain-ids.ts'
import { deliveryBodyRules, ORPHANED, screenMessage } from '../../core/policy/screen.ts'
import type { MessageRecord } from '../../core/record.ts'
import type { Store } from '../../store/store.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import { BODY_UNAVAILABLE, withBody } from '../bodies.ts'
import { matchAhead } from '../match-ahead.ts'
import { assess, type Inquiry } from './assess.ts'
import { compose, type Survey } from './compose.ts'
import type { Explanation } from './explanation.ts'
import { lackOfFunds, withoutAdviceIfDelivered } from './outlook.ts'
import { underway } from './underway.ts'

/** A little more than a validator's storage gets, so that one which hangs is named. */
export const SURVEY_MS = 14_000
const BODY_MS = 5_000
const BALANCE_MS = 5_000

/** Asks the chains, validators and gateways about a message. It ends in time, and never throws. */
export async function survey(
  record: MessageRecord,
  inquiry: Inquiry,
  sender?: Address,
  limitMs: number = SURVEY_MS,
): Promise<Survey> {
  const { protocol, originDomain, destinationDomain } = record.message
  const { network, protocols } = inquiry
  // The record's own reason says which of these is missing.
  if (!protocols.named(protocol) || !network.find(originDomain) || !network.find(destinationDomain))
    return { gaps: [] }
  try {
    const assessing = assess(record, inquiry, 'survey', sender)
    return {
      assessment: await withDeadline(
        assessing,
        limitMs,
        `there was no full answer within ${limitMs / 1_000} s`,
      ),
      gaps: [],
    }
  } catch (error) {
    return { gaps: [`Its present state is unknown, because a request failed: ${errorText(error)}.`] }
  }
}

/** Adds what would keep a relayer from sending the message, whatever its merits. */
async function withHold(
  surveyed: Survey,
  record: MessageRecord,
  signers: readonly Address[],
  inquiry: Inquiry,
): Promise<Survey> {
  const { message, orphaned, progress } = record
  // Nothing holds back a transaction that is out.
  if (progress.slot || progress.delivery) return surveyed
  try {
    await matchAhead(message, deliveryBodyRules(inquiry.config, inquiry.controls()))
    const held = orphaned ? ORPHANED : (screenMessage(message, inquiry) ?? progress.hold)
    if (held || surveyed.assessment?.status !== 'ready') return { ...surveyed, held }
    const asking = lackOfFunds(surveyed.assessment, inquiry.network.chain(message.destinationDomain), signers)
    return { ...surveyed, held: await withDeadline(asking, BALANCE_MS, 'no answer in time') }
  } catch (error) {
    return { gaps: [...surveyed.gaps, `Whether it could be sent now is unknown: ${errorText(error)}.`] }
  }
}

async function hashesOf(
  { message, progress: { slot } }: MessageRecord,
  store: Store,
): Promise<Hex[] | undefined> {
  if (!slot) return undefined
  return (await store.lanes(message.destinationDomain).transaction(slot))?.hashes
}

/** A payment that an idle chain keeps from being final is not indexed, and nobody should be told to pay again. */
async function idleOrigin(
  { state, message }: MessageRecord,
  store: Store,
): Promise<{ remedy: string } | undefined> {
  if (state !== 'waiting') return undefined
  const views = (await store.deployment.replicas()).flatMap(({ views = [] }) => views)
  const { name, idleWait } = views.find(({ idleWait }) => idleWait?.ids.includes(message.id)) ?? {}
  return idleWait && { remedy: `${name} has news of it in a block that is not final. ${idleWait.remedy}` }
}

/** Explains a stored record. It never throws for a chain that is down: `incomplete` then says so. */
export async function explainRecord(
  stored: MessageRecord,
  parts: Inquiry & { store: Store },
): Promise<Explanation> {
  const { network, store } = parts
  let gap = BODY_UNAVAILABLE.detail
  const whole = await withDeadline(withBody(stored, network), BODY_MS, 'no answer in time').catch(
    (error: unknown) => {
      gap = `Its body is not stored, and reading it from the origin failed: ${errorText(error)}.`
    },
  )
  const record = whole ?? stored
  const { destinationDomain } = record.message

  const [submitter, transactions, idle] = await Promise.all([
    store.lanes(destinationDomain).status(),
    hashesOf(record, store),
    idleOrigin(record, store),
  ])
  const words = underway(record, network.nameOf(destinationDomain), submitter, systemClock.now())
  // A replica that only serves the API holds no key, but the submitter says which it uses.
  const keys = (submitter?.lanes ?? []).filter(({ isRetired }) => !isRetired).map(({ signer }) => signer)
  const sender = record.progress.slot?.signer ?? keys[0]
  const explanation = await compose(
    record,
    whole ? await withHold(await survey(record, parts, sender), record, keys, parts) : { gaps: [gap] },
    parts,
  )
  const ids = idsOf(network, destinationDomain)
  const signers = [sender ?? '', ...(submitter?.lanes ?? []).map(({ signer }) => signer)]
  return withoutAdviceIfDelivered({
    ...explanation,
    ...(words && withAccountsShown(words, signers, ids)),
    ...idle,
    transactions: transactions?.map(ids.showTransaction),
    source: 'relayer',
  })
}
