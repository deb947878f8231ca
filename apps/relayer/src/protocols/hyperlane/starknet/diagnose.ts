import { ZERO_BYTES32 } from '@ferry/codec'
import type { StarknetChain } from '../../../chains/starknet/chain.ts'
import { NO_CONTRACT } from '../../../chains/starknet/dialect.ts'
import { callOf, decode } from '../../../chains/starknet/felts.ts'
import { type Diagnosis, ok, problem, warning } from '../../../core/diagnosis.ts'
import { fixForAbsent } from '../contracts.ts'
import { readU32 } from './wire.ts'

/** A view that only such a contract has, and what is lost without it. */
const CONTRACTS = [
  { key: 'merkleTreeHook', view: 'count', loss: 'its messages cannot pass a multisig ISM' },
  { key: 'validatorAnnounce', view: 'get_announced_validators', loss: 'its validators cannot be found' },
] as const

export async function verifyMailbox(chain: StarknetChain): Promise<string[]> {
  const { mailbox, domainId, name } = chain.config
  const key = `chains.${name}`
  const result = await chain.view(callOf(mailbox, 'get_local_domain'))
  if (!result.ok && result.revert === NO_CONTRACT)
    return [
      `${key}.mailbox: there is no contract at ${mailbox}. Check the address, and that rpcUrls point to ${name}.`,
    ]
  const reported = result.ok ? decode(result.felts, readU32) : undefined
  if (reported === undefined)
    return [
      `${key}.mailbox: the contract at ${mailbox} is not a mailbox, as it has no get_local_domain(). Check the address.`,
    ]
  if (reported === domainId) return []
  return [
    `${key}.domainId: it is ${domainId}, but the mailbox at ${mailbox} has domain ${reported}. Correct one of them.`,
  ]
}

/** The contracts beside the mailbox, which `verifyMailbox` has checked. */
export async function diagnoseContracts(chain: StarknetChain): Promise<Diagnosis[]> {
  const checks = CONTRACTS.map(async ({ key, view, loss }): Promise<Diagnosis[]> => {
    const address = chain.config[key]
    const fix = `Set chains.${chain.name}.${key} to the one that was deployed with the mailbox.`
    if (address === ZERO_BYTES32)
      return [warning('contracts', `It has no ${key}, so ${loss}.`, fixForAbsent(chain.name, key))]
    if ((await chain.view(callOf(address, view))).ok) return []
    return [problem('contracts', `There is no ${key} at ${address}, so ${loss}.`, fix)]
  })
  const problems = (await Promise.all(checks)).flat()
  return problems.length > 0
    ? problems
    : [ok('contracts', 'The mailbox, merkle tree hook and validator announce are in place.')]
}
