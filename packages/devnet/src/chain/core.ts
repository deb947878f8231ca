import type { Address } from 'viem'
import type { Contract } from './contract.ts'
import type { Evm } from './evm.ts'

export interface CoreContracts {
  mailbox: Contract
  merkleTreeHook: Contract
  idleHook: Contract
  interchainGasPaymaster: Contract
  storageGasOracle: Contract
  validatorAnnounce: Contract
  recipient: Contract
}

/** Where to put core contracts, so that an anvil chain can stand in for a public one. */
export type CoreAddresses = Partial<
  Record<'mailbox' | 'merkleTreeHook' | 'interchainGasPaymaster' | 'validatorAnnounce', Address>
>

/** Enough for any of these steps. Stating it saves anvil an estimate for each. */
const SETUP = { gas: 6_000_000n }

export async function deployCore(
  evm: Evm,
  domainId: number,
  addresses: CoreAddresses = {},
): Promise<CoreContracts> {
  const owner = evm.owner.address
  // Only the code is copied. These contracts keep what they need from their constructors in it.
  const deployAt = async (address: Address | undefined, name: string, args: unknown[]): Promise<Contract> => {
    const contract = await evm.deploy(name, args, SETUP)
    if (!address) return contract
    await evm.rpc('anvil_setCode', [address, await evm.rpc('eth_getCode', [contract.address, 'latest'])])
    return evm.at(name, address)
  }
  const mailbox = await deployAt(addresses.mailbox, 'Mailbox', [domainId])
  const core = {
    mailbox,
    merkleTreeHook: await deployAt(addresses.merkleTreeHook, 'MerkleTreeHook', [mailbox]),
    idleHook: await evm.deploy('PausableHook', [], SETUP),
    interchainGasPaymaster: await deployAt(addresses.interchainGasPaymaster, 'InterchainGasPaymaster', []),
    storageGasOracle: await evm.deploy('StorageGasOracle', [], SETUP),
    validatorAnnounce: await deployAt(addresses.validatorAnnounce, 'ValidatorAnnounce', [mailbox]),
    recipient: await evm.deploy('TestRecipient', [], SETUP),
  }
  const defaultIsm = await evm.deploy('NoopIsm', [], SETUP)
  // The tree is the default hook and not the required one, so that a sender can go round it.
  await mailbox.write('initialize', [owner, defaultIsm, core.merkleTreeHook, core.idleHook], SETUP)
  await core.interchainGasPaymaster.write('initialize', [owner, owner], SETUP)
  return core
}
