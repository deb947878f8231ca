import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import type { AccountSource, Sequence } from '../../../../chains/solana/sequences.ts'
import { paymastersOf } from '../../gas-policy.ts'
import type { Announcements } from './announcements.ts'
import { findPaymaster } from './paymaster.ts'
import { deliveries, dispatches, payments } from './sequences.ts'

async function sequencesOf(chain: SolanaChain, indexPayments: boolean): Promise<Sequence[]> {
  const { mailbox } = chain.config
  const paymaster = indexPayments ? await findPaymaster(chain) : undefined
  if (paymaster && 'problem' in paymaster)
    chain.log.warn(`${paymaster.problem}, so its messages count as unpaid. Run ferry doctor.`)
  const paid =
    paymaster && 'program' in paymaster ? [payments(paymaster.program, paymastersOf(chain.config))] : []
  return Promise.all([dispatches(mailbox), ...paid, deliveries(mailbox)])
}

export function hyperlaneSource(
  chain: SolanaChain,
  announcements: Announcements,
  options: { payments: boolean; onAnnouncement(): void },
): AccountSource {
  const { mailbox, interchainGasPaymaster, otherPaymasters = [] } = chain.config
  let sequences: Promise<Sequence[]> | undefined
  return {
    scope: [mailbox, options.payments && interchainGasPaymaster, ...otherPaymasters],
    sequences() {
      sequences ??= sequencesOf(chain, options.payments).catch((error: unknown) => {
        sequences = undefined
        throw error
      })
      return sequences
    },
    polled: () => announcements.polled(options.onAnnouncement),
  }
}
