import { account } from '@ferry/devnet'

/** A recipient with no code yet. Its messages wait, with no timer to speak of, until `deploy`. */
export function absentRecipient(chain, name) {
  const { address } = account(`absent ${name}`)
  const deploy = async () => {
    await chain.rpc('anvil_setCode', [
      address,
      await chain.rpc('eth_getCode', [chain.recipient.address, 'latest']),
    ])
    await chain.mine()
  }
  return { address, deploy }
}
