import { type Account, account } from '../accounts.ts'
import type { Devnet } from '../devnet.ts'
import { keypairOf } from '../solana/keys.ts'

/** Each key signs for every chain, in a process for each. */
export const VALIDATORS: readonly Account[] = [1, 2, 3].map((n) => account(`demo validator ${n}`))
export const THRESHOLD = 2

/** Seconds between a validator's looks at its chain: long enough to see a message wait for its signatures. */
const INTERVAL = 1.5

/** Starts `ferry validator` for each key and chain, and makes those keys every chain's default multisig. */
export async function startValidators(devnet: Devnet): Promise<void> {
  const { chains, solana } = devnet
  for (const chain of chains) {
    await chain.mailbox.write('setDefaultIsm', [
      await chain.deployMultisigIsm('messageId', VALIDATORS, THRESHOLD),
    ])
    await solana.multisigIsm.setValidators(chain, VALIDATORS, THRESHOLD)
  }
  for (const { key } of VALIDATORS) solana.setBalance(keypairOf(key))
  const started = [...chains, solana].flatMap((origin) =>
    VALIDATORS.map((signer) =>
      devnet.startFerryValidator({ origin, signer, config: { interval: INTERVAL } }),
    ),
  )
  await Promise.all(started)
}
