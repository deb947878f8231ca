import { account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import type { Contract } from '../chain/contract.ts'
import { compile } from '../contracts/compile.ts'
import { type LoopbackServer, startServer } from '../http.ts'

const REVERT_BYTES = 512n * 1_024n
const CROWDED_ISMS = 2
const UNANNOUNCED_VALIDATORS = 255

/** The hostile recipients of a chaos run, all on one chain. No message to them can be delivered. */
export interface Strangers {
  chain: Chain
  gateway: LoopbackServer
  gasBurner: Contract
  hugeRevert: Contract
  /** The run's gas rules want a payment for this one. */
  unpaid: Contract
  unannounced: Contract[]
  pendingGateway: Contract
}

async function deployCrowded(chain: Chain, label: number): Promise<Contract> {
  const validators = Array.from({ length: UNANNOUNCED_VALIDATORS }, (_, at) =>
    account(`unannounced ${label}/${at}`),
  )
  return chain.deployRecipient(await chain.deployMultisigIsm('messageId', validators, 2))
}

export async function deployStrangers(chain: Chain): Promise<Strangers> {
  const gasBurner = await chain.deploySwitchableRecipient()
  await gasBurner.write('burnPaidGas')
  const hugeRevert = await chain.deploySwitchableRecipient()
  await hugeRevert.write('revertAtLength', [REVERT_BYTES])
  const unpaid = await chain.deploySwitchableRecipient()
  const unannounced: Contract[] = []
  for (let label = 0; label < CROWDED_ISMS; label++) unannounced.push(await deployCrowded(chain, label))
  const gateway = await startServer((_, response) => response.end('{"status":"pending"}'))
  const ism = await chain.deploy(compile('AttestedGatewayIsm', 'AttestedIsms'), [
    [`${gateway.url}/{sender}/{data}`],
    account('attester').address,
  ])
  return {
    chain,
    gateway,
    gasBurner,
    hugeRevert,
    unpaid,
    unannounced,
    pendingGateway: await chain.deployRecipient(ism),
  }
}
