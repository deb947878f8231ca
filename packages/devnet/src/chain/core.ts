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

/** Enough for any of these steps. Stating it saves anvil an estimate for each. */
const SETUP = { gas: 6_000_000n }

export async function deployCore(evm: Evm, domainId: number): Promise<CoreContracts> {
  const owner = evm.owner.address
  const mailbox = await evm.deploy('Mailbox', [domainId], SETUP)
  const core = {
    mailbox,
    merkleTreeHook: await evm.deploy('MerkleTreeHook', [mailbox], SETUP),
    idleHook: await evm.deploy('PausableHook', [], SETUP),
    interchainGasPaymaster: await evm.deploy('InterchainGasPaymaster', [], SETUP),
    storageGasOracle: await evm.deploy('StorageGasOracle', [], SETUP),
    validatorAnnounce: await evm.deploy('ValidatorAnnounce', [mailbox], SETUP),
    recipient: await evm.deploy('TestRecipient', [], SETUP),
  }
  const defaultIsm = await evm.deploy('NoopIsm', [], SETUP)
  // The tree is the default hook and not the required one, so that a sender can go round it.
  await mailbox.write('initialize', [owner, defaultIsm, core.merkleTreeHook, core.idleHook], SETUP)
  await core.interchainGasPaymaster.write('initialize', [owner, owner], SETUP)
  return core
}
