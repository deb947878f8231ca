import { addressToBytes32, byteLength, type Hex, numberAt } from '@ferry/codec'
import { toFunctionSelector } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { ZERO_ADDRESS } from '../../../config/literals.ts'
import { type Diagnosis, problem } from '../../../core/diagnosis.ts'
import { fixForAbsent } from '../contracts.ts'
import { LOCAL_DOMAIN } from './abi.ts'

const MAILBOX = toFunctionSelector('mailbox()')

/** What is lost without each contract, and whether it names its mailbox. */
const CONTRACTS = [
  { key: 'merkleTreeHook', isClient: true, loss: 'its messages cannot pass a multisig ISM' },
  { key: 'validatorAnnounce', isClient: true, loss: 'its validators cannot be found' },
  { key: 'interchainGasPaymaster', isClient: false, loss: 'its messages count as unpaid' },
] as const

export async function verifyMailbox(chain: EvmChain): Promise<string[]> {
  const { mailbox, domainId } = chain.config
  const key = `chains.${chain.name}`
  const { success, data } = await chain.read(mailbox, LOCAL_DOMAIN)
  if (success && data === '0x' && !(await chain.hasCode(mailbox)))
    return [
      `${key}.mailbox: there is no code at ${mailbox}. Check the address, and that rpcUrls point to ${chain.name}.`,
    ]
  if (!success || byteLength(data) !== 32)
    return [
      `${key}.mailbox: the contract at ${mailbox} is not a mailbox, as it has no localDomain(). Check the address.`,
    ]
  const reported = numberAt(data, 0)
  if (reported === domainId) return []
  return [
    `${key}.domainId: it is ${domainId}, but the mailbox at ${mailbox} has domain ${reported}. Correct one of them.`,
  ]
}

async function checkContract(
  chain: EvmChain,
  { key, isClient, loss }: (typeof CONTRACTS)[number],
): Promise<Diagnosis[]> {
  const { [key]: address, mailbox } = chain.config
  const report = (status: Diagnosis['status'], what: string): Diagnosis[] => [
    {
      status,
      check: 'contracts',
      detail: `${what}, so ${loss}.`,
      fix:
        address === ZERO_ADDRESS
          ? fixForAbsent(chain.name, key)
          : `Set chains.${chain.name}.${key} to the one that was deployed with the mailbox.`,
    },
  ]
  if (address === ZERO_ADDRESS) return report('warning', `It has no ${key}`)
  if (!(await chain.hasCode(address))) return report('problem', `There is no code at its ${key}, ${address}`)
  if (!isClient || (await chain.read(address, MAILBOX)).data === addressToBytes32(mailbox)) return []
  return report('problem', `Its ${key}, ${address}, does not belong to its mailbox`)
}

async function checkOtherPaymaster(chain: EvmChain, paymaster: Hex): Promise<Diagnosis[]> {
  if (await chain.hasCode(paymaster)) return []
  const fix = `Correct it in chains.${chain.name}.interchainGasPaymasters.`
  return [problem('contracts', `There is no code at its paymaster ${paymaster}.`, fix)]
}

/** The contracts beside the mailbox, which `verify` has checked. */
export async function diagnoseContracts(chain: EvmChain): Promise<Diagnosis[]> {
  const checks = [
    ...CONTRACTS.map((contract) => checkContract(chain, contract)),
    ...(chain.config.otherPaymasters ?? []).map((paymaster) => checkOtherPaymaster(chain, paymaster)),
  ]
  const problems = (await Promise.all(checks)).flat()
  const detail = 'The mailbox, merkle tree hook, validator announce and paymaster are in place.'
  return problems.length > 0 ? problems : [{ status: 'ok', check: 'contracts', detail }]
}
