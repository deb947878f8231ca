import { byteLength, numberAt } from '@ferry/codec'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { LOCAL_DOMAIN } from './abi.ts'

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
