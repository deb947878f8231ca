import type { Chain, MultisigKind } from '../chain/chain.ts'
import type { Contract } from '../chain/contract.ts'
import type { SentMessage } from '../chain/dispatch.ts'
import type { Devnet } from '../devnet.ts'
import { THRESHOLD, VALIDATORS } from './validators.ts'

export interface Route {
  label: string
  origin: Chain
  destination: Chain
  recipient: Contract
}

const MULTISIG_NAMES: [MultisigKind, string][] = [
  ['messageId', 'message-id multisig'],
  ['merkleRoot', 'merkle-root multisig'],
]

/** Both directions, through both kinds of multisig. */
export async function deployRoutes(devnet: Devnet): Promise<Route[]> {
  const { alpha, beta } = devnet
  const routes: Route[] = []
  for (const [origin, destination] of [
    [alpha, beta],
    [beta, alpha],
  ] as const) {
    for (const [kind, name] of MULTISIG_NAMES) {
      const recipient = await destination.deployRecipient(
        await destination.deployMultisigIsm(kind, VALIDATORS, THRESHOLD),
      )
      routes.push({ label: `${origin.name} -> ${destination.name}, ${name}`, origin, destination, recipient })
    }
  }
  return routes
}

export function send({ origin, destination, recipient }: Route): Promise<SentMessage> {
  return origin.dispatch({ to: destination, recipient, body: `Hello from ${origin.name}` })
}
