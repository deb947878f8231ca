import type { Hex } from '@ferry/codec'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { toAddress } from '../../../../chains/solana/ids.ts'
import { type Diagnosis, ok, problem, warning } from '../../../../core/diagnosis.ts'
import { fixForAbsent } from '../../contracts.ts'
import { hyperlaneAddress, outboxAddress } from '../addresses.ts'
import { readAnnouncedMailbox, readDomain } from './layouts.ts'
import { findPaymaster } from './paymaster.ts'

export async function verifyMailbox(chain: SolanaChain): Promise<string[]> {
  const { mailbox, domainId } = chain.config
  const key = `chains.${chain.name}`
  const program = toAddress(mailbox)
  const outbox = await chain.account(await outboxAddress(mailbox))
  if (outbox?.owner !== program || outbox.data.length < 5)
    return [
      `${key}.mailbox: ${program} is not a mailbox program, as it has no outbox. Check the address, and that rpcUrls point to ${chain.name}.`,
    ]
  const reported = readDomain(outbox.data)
  if (reported === domainId) return []
  return [
    `${key}.domainId: it is ${domainId}, but the mailbox at ${program} has domain ${reported}. Correct one of them.`,
  ]
}

function checkHook({ name, config }: SolanaChain): Diagnosis[] {
  if (config.merkleTreeHook === config.mailbox) return []
  const detail = 'Its merkleTreeHook is not its mailbox, so its messages cannot pass a multisig ISM.'
  return [problem('contracts', detail, `Set chains.${name}.merkleTreeHook to ${toAddress(config.mailbox)}.`)]
}

async function checkAnnounce(chain: SolanaChain): Promise<Diagnosis[]> {
  const { validatorAnnounce: program, mailbox } = chain.config
  const account = await chain.account(
    await hyperlaneAddress(program, 'hyperlane_validator_announce', 'validator_announce'),
  )
  if (account && readAnnouncedMailbox(account.data) === mailbox) return []
  const detail = `Its validatorAnnounce, ${toAddress(program)}, does not belong to its mailbox, so its validators cannot be found.`
  const fix = `Set chains.${chain.name}.validatorAnnounce to the one that was deployed with the mailbox.`
  return [problem('contracts', detail, fix)]
}

async function checkPaymaster(chain: SolanaChain): Promise<Diagnosis[]> {
  const paymaster = await findPaymaster(chain)
  if (paymaster && 'program' in paymaster) return []
  const detail = `${paymaster?.problem ?? 'It has no interchainGasPaymaster'}, so its messages count as unpaid.`
  const fix = `Set chains.${chain.name}.interchainGasPaymaster to ${paymaster?.meant ?? 'the account that senders pay'}.`
  return [
    paymaster
      ? problem('contracts', detail, fix)
      : warning('contracts', detail, fixForAbsent(chain.name, 'interchainGasPaymaster')),
  ]
}

/** Payments are numbered by their program, and one program's are indexed. */
async function checkOtherPaymaster(chain: SolanaChain, account: Hex): Promise<Diagnosis[]> {
  const [first, other] = await Promise.all([findPaymaster(chain), findPaymaster(chain, account)])
  if (!first || !other || 'problem' in first) return []
  if ('program' in other && other.program === first.program) return []
  const { problem: what, meant } =
    'problem' in other
      ? other
      : {
          problem: `Paymaster ${toAddress(account)} is not of its interchainGasPaymaster's program`,
          meant: undefined,
        }
  const key = `chains.${chain.name}.interchainGasPaymasters`
  const fix = meant ? `Put ${meant} in its place in ${key}.` : `Remove it from ${key}.`
  return [problem('contracts', `${what}, so its payments do not count.`, fix)]
}

/** The programs beside the mailbox, which `verifyMailbox` has checked. */
export async function diagnosePrograms(chain: SolanaChain): Promise<Diagnosis[]> {
  const others = (chain.config.otherPaymasters ?? []).map((account) => checkOtherPaymaster(chain, account))
  const problems = (
    await Promise.all([checkHook(chain), checkAnnounce(chain), checkPaymaster(chain), ...others])
  ).flat()
  return problems.length > 0
    ? problems
    : [ok('contracts', 'The mailbox, validator announce and paymaster are in place.')]
}
