import { addressToBytes32 } from '@ferry/codec'
import { toFunctionSelector } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { ZERO_ADDRESS } from '../../../config/values.ts'
import type { Diagnosis } from '../../../core/diagnosis.ts'

const MAILBOX = toFunctionSelector('mailbox()')

/** What is lost without each contract, and whether it names its mailbox. */
const CONTRACTS = [
  { key: 'merkleTreeHook', isClient: true, loss: 'its messages cannot pass a multisig ISM' },
  { key: 'validatorAnnounce', isClient: true, loss: 'its validators cannot be found' },
  { key: 'interchainGasPaymaster', isClient: false, loss: 'its messages count as unpaid' },
] as const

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
      fix: `Set chains.${chain.name}.${key} to the one that was deployed with the mailbox.`,
    },
  ]
  if (address === ZERO_ADDRESS) return report('warning', `It has no ${key}`)
  if (!(await chain.hasCode(address))) return report('problem', `There is no code at its ${key}, ${address}`)
  if (!isClient || (await chain.read(address, MAILBOX)).data === addressToBytes32(mailbox)) return []
  return report('problem', `Its ${key}, ${address}, does not belong to its mailbox`)
}

/** The contracts beside the mailbox, which `verify` has checked. */
export async function diagnoseContracts(chain: EvmChain): Promise<Diagnosis[]> {
  const problems = (await Promise.all(CONTRACTS.map((contract) => checkContract(chain, contract)))).flat()
  const detail = 'The mailbox, merkle tree hook, validator announce and paymaster are in place.'
  return problems.length > 0 ? problems : [{ status: 'ok', check: 'contracts', detail }]
}
