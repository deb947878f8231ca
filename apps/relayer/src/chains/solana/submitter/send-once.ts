import { setTimeout as delay } from 'node:timers/promises'
import type { Hex } from '@ferry/codec'
import type { SendOrder, Sent } from '../../../core/chain-driver.ts'
import type { MinedTransaction } from '../../../core/chain-history.ts'
import type { Call, Obstacle } from '../../../core/record.ts'
import type { Estimate, Quote } from '../../../core/send-gate.ts'
import { errorText } from '../../../support/text.ts'
import type { SolanaChain } from '../chain.ts'
import { toAddress, toBase58 } from '../ids.ts'
import { Broadcaster } from './broadcaster.ts'
import { detailsOf, PAYER } from './call.ts'
import type { Plan, Planner, Signed } from './planner.ts'
import { nextStep } from './progress.ts'
import { finalBlock, observe } from './statuses.ts'
import { MISSING_KEY, payerUnfunded } from './waits.ts'

type ReadTransaction = (signature: Hex) => Promise<MinedTransaction | undefined>

async function lackOfFunds(chain: SolanaChain, from: Hex, { needs }: Plan): Promise<Obstacle | undefined> {
  return (await chain.balance(from)) < needs
    ? payerUnfunded(chain.config, [toAddress(from)], needs)
    : undefined
}

/** A call that any key may pay for is judged on its merits even when `from` has no funds. */
export async function estimate(planner: Planner, call: Call, from: Hex | undefined): Promise<Estimate> {
  if (from) {
    const payer = toAddress(from)
    const own = (await planner.plan(call, payer)).estimate
    const anyKeyPays = detailsOf(call).accounts.some(({ address }) => address === PAYER)
    if (own.status !== 'reverts') return own
    const lacking = await lackOfFunds(planner.chain, from, await planner.price(call, payer, 0))
    if (!lacking) return own
    if (!anyKeyPays) return { ...own, detail: `${lacking.detail} ${lacking.remedy}` }
  }
  return (await planner.plan(call, await planner.simulator.standInPayer())).estimate
}

export async function checkFunds(
  planner: Planner,
  call: Call,
  from: Hex,
  quote: Quote,
): Promise<Obstacle | undefined> {
  return lackOfFunds(planner.chain, from, await planner.price(call, toAddress(from), quote.gas))
}

/** Broadcasts the same bytes until a confirmed block holds them, they expire, or the time is up. */
async function follow(
  chain: SolanaChain,
  signed: Signed,
  deadline: number,
  readTransaction: ReadTransaction,
): Promise<MinedTransaction | 'expired' | { trouble: string | undefined }> {
  const broadcaster = new Broadcaster(chain)
  let trouble: string | undefined
  let unseen = true
  do {
    // The transaction may be out, so an RPC that falters must not end the wait.
    try {
      trouble = unseen ? await broadcaster.send(signed.raw).then(() => undefined, errorText) : undefined
      await delay(chain.pollIntervalMs)
      const final = await finalBlock(chain)
      const [observation] = await observe(
        chain,
        [signed.signature],
        final.height > signed.lastValidBlockHeight,
      )
      const step = observation && nextStep(signed, observation, final)
      if (step === 'expired') return step
      unseen = step === 'broadcast'
      const mined = step === 'landed' && (await readTransaction(signed.signature))
      if (mined) return mined
    } catch (error) {
      trouble = errorText(error)
    }
  } while (Date.now() < deadline)
  return { trouble }
}

/** Sends one call and waits for its block. It signs again only after a transaction has expired. */
export async function sendOnce(
  planner: Planner,
  { call, from, quote, timeoutMs, onSent }: SendOrder,
  readTransaction: ReadTransaction,
): Promise<Sent> {
  const { chain } = planner
  const deadline = Date.now() + timeoutMs
  for (;;) {
    const plan = await planner.price(call, toAddress(from), quote.gas)
    const obstacle = await lackOfFunds(chain, from, plan)
    const signed = obstacle ? undefined : await planner.sign(plan)
    if (!signed) return { ok: false, obstacle: obstacle ?? MISSING_KEY }
    onSent(signed.signature)
    const end = await follow(chain, signed, deadline, readTransaction)
    if (end === 'expired' && Date.now() < deadline) continue
    if (end !== 'expired' && 'success' in end)
      return { ok: true, transaction: end, outcomeFor: () => (end.success ? 'delivered' : 'failed') }

    const cause = end !== 'expired' && end.trouble ? ` (${end.trouble})` : ''
    const detail = `Transaction ${toBase58(signed.signature)} reached no block on ${chain.name} within ${timeoutMs / 1_000} s${cause}.`
    const remedy =
      end === 'expired'
        ? 'It has expired: send another.'
        : 'It may still reach one: look it up before you send another.'
    return { ok: false, hash: signed.signature, obstacle: { reason: 'not-mined', detail, remedy } }
  }
}
